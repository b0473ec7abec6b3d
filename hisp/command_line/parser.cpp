#include <cstdio>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/command_line/command.h"
#include "hisp/config/config.h"

namespace hisp::cli {
namespace {

constexpr int exit_refused = 1;
constexpr int exit_wrong_call = 2;

void declare(CLI::App& app, const Parameter& parameter) {
    if (parameter.name.starts_with('-') && parameter.value_name.empty()) {
        app.add_flag(parameter.name)->description(parameter.help)->disable_flag_override();
        return;
    }
    auto* added = app.add_option(parameter.name)->description(parameter.help);
    added->type_name(parameter.value_name)->required(parameter.presence == Presence::Required);
    if (parameter.presence == Presence::Repeated) {
        added->take_all();
        if (!parameter.name.starts_with('-')) {
            added->expected(0, CLI::detail::expected_max_vector_size)->allow_extra_args();
        }
    }
}

void declare(CLI::App& app, const Command& command) {
    for (const auto* parameters : {&command.parameters, &common_parameters()}) {
        for (const auto& parameter : *parameters) {
            declare(app, parameter);
        }
    }
    for (const auto& subcommand : command.subcommands) {
        declare(*app.add_subcommand(subcommand.name, subcommand.summary), subcommand);
    }
    app.require_subcommand(0, 1);
    app.footer(command.examples.empty() ? "" : "Examples:\n  " + join(command.examples, "\n  "));
}

/// The command that was named, with the values given to it and to its parent commands.
struct Chosen {
    const CLI::App* app;
    const Command* command;
    std::string path = "hisp";
    Call::Values values;

    void collect(const std::vector<Parameter>& parameters) {
        for (const auto& parameter : parameters) {
            const auto& given = app->get_option(parameter.name)->results();
            auto& all = values[parameter.name];
            all.insert(all.end(), given.begin(), given.end());
        }
    }
};

Chosen find_chosen(const CLI::App& app, const Command& root) {
    Chosen chosen{&app, &root};
    chosen.collect(common_parameters());
    while (!chosen.app->get_subcommands().empty()) {
        chosen.app = chosen.app->get_subcommands().front();
        chosen.command = &*std::ranges::find(chosen.command->subcommands, chosen.app->get_name(),
                                             &Command::name);
        chosen.path += ' ' + chosen.command->name;
        chosen.collect(common_parameters());
    }
    chosen.collect(chosen.command->parameters);
    return chosen;
}

std::string help_for(const Chosen& chosen) {
    const auto last_space = chosen.path.rfind(' ');
    return chosen.app->help(last_space == std::string::npos ? ""
                                                            : chosen.path.substr(0, last_space));
}

int complain_of_call(const Chosen& chosen, std::string_view problem) {
    fmt::print(stderr, "hisp: {}\nRun `{} --help` for the options and examples.\n",
               one_line(problem), chosen.path);
    return exit_wrong_call;
}

int run_chosen(const Chosen& chosen) {
    if (chosen.command->run == nullptr) {
        fmt::print(stderr, "{}", help_for(chosen));
        return exit_wrong_call;
    }
    try {
        chosen.command->run(Call(chosen.values));
        if (std::fflush(stdout) != 0) {
            throw Error(Reason::UnusableFile, "Cannot write to standard output.");
        }
        return 0;
    } catch (const WrongCall& problem) {
        return complain_of_call(chosen, problem.what());
    } catch (const std::exception& failure) {
        const auto cause = Error::from(failure).root_cause();
        std::ignore = std::fflush(stdout);
        fmt::print(stderr, "hisp: {} [{}]\n", one_line(cause.detail()), cause.code());
        return exit_refused;
    }
}

}  // namespace

int run_program(const std::vector<Command>& commands, int argc, const char* const* argv) {
    const Command root{
        .examples = {"hisp demo", "hisp init --domain direct.clinic.example && hisp serve",
                     "hisp send --help"},
        .subcommands = commands};
    CLI::App app("A Direct HISP: signed and encrypted medical messages between organisations.",
                 "hisp");
    app.set_version_flag("--version", "hisp " HISP_VERSION);
    app.get_formatter()->column_width(28);
    declare(app, root);
    try {
        app.parse(argc, argv);
    } catch (const CLI::CallForHelp&) {
        fmt::print("{}", help_for(find_chosen(app, root)));
        return 0;
    } catch (const CLI::Success& version) {
        return app.exit(version);
    } catch (const CLI::ParseError& problem) {
        return complain_of_call(find_chosen(app, root), problem.what());
    }
    return run_chosen(find_chosen(app, root));
}

}  // namespace hisp::cli
