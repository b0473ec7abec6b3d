#include "mime/file_name.h"

#include <algorithm>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::mime {
namespace {

/// File systems take 255 bytes, and a second file of the same name needs room for a number.
constexpr std::size_t longest_name = 250;
/// A name over `longest_name` was never a real file's, and is cut to this readable length.
constexpr std::size_t shortened_name = 150;
constexpr std::size_t longest_extension = 12;

/// Whether `name` is a path. A slash alone does not make one: dates and doses have slashes too.
bool is_path(std::string_view name) {
    return name.starts_with('/') || name.starts_with("./") || name.starts_with("../") ||
           name.starts_with("~/") || contains(name, "/../") || name.find(":/") == 1;
}

}  // namespace

std::string safe_file_name(std::string_view name) {
    auto safe = one_line(name);
    std::ranges::replace(safe, '\\', '/');
    if (is_path(safe)) {
        safe.erase(0, safe.rfind('/') + 1);
    }
    std::ranges::replace(safe, '/', '-');
    // A leading dot would hide the file, but without it `.5 mg` is ten times the dose.
    if (safe.size() > 1 && safe[0] == '.' && is_digit(safe[1])) {
        safe.insert(0, "_");
    }
    safe = trim(safe.substr(std::min(safe.find_first_not_of(". "), safe.size())));
    if (safe.size() > longest_name) {
        const auto dot = safe.rfind('.');
        const auto extension = dot != std::string::npos && safe.size() - dot <= longest_extension
                                   ? safe.substr(dot)
                                   : "";
        safe = std::string(utf8_prefix(safe, shortened_name - extension.size())) + extension;
    }
    return safe.empty() ? "attachment" : safe;
}

}  // namespace hisp::mime
