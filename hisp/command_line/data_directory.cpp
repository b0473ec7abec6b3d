#include "hisp/command_line/data_directory.h"

#include "base/text.h"
#include "hisp/config/config.h"
#include "hisp/config/config_file.h"

namespace hisp::cli {

config::SettingTexts overrides_of(const Call& call) {
    for (const auto& assignment : call.all("--set")) {
        if (!contains(assignment, "=")) {
            throw WrongCall("--set takes KEY=VALUE, such as --set delivery.sync_wait=5s.");
        }
    }
    return config::parse_overrides(call.all("--set"));
}

std::filesystem::path data_directory(const Call& call) {
    return call.has("--dir") ? call.text("--dir") : environment("HISP_DIR").value_or("hisp-data");
}

config::Config load_config(const Call& call) {
    auto texts = overrides_of(call);
    const auto directory = data_directory(call);
    if (std::error_code error;
        !std::filesystem::exists(directory / config::file_names::config, error) && !error) {
        throw Error(Reason::UnusableFile,
                    "There is no hisp.toml in {}. Name the data directory with --dir or HISP_DIR, "
                    "or make one with `hisp init --domain DOMAIN`.",
                    directory.native());
    }
    texts.merge(config::read_config_file(directory / config::file_names::config));
    return config::interpret(texts);
}

config::Installation open_installation(const Call& call) {
    return {data_directory(call), load_config(call)};
}

}  // namespace hisp::cli
