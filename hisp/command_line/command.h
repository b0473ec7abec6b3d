#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

/// This file has the types that declare commands. Only parser.cpp includes CLI11, which is slow to
/// compile.
namespace hisp::cli {

enum class Presence { Optional, Required, Repeated };

struct Parameter {
    /// The name, such as `ADDRESS` for an argument or `--to` for an option.
    std::string name;
    /// The name of an option's value in the help. It is empty for a flag or an argument.
    std::string value_name;
    std::string help;
    Presence presence = Presence::Optional;
};

inline Parameter argument(std::string name, std::string help,
                          Presence presence = Presence::Required) {
    return {std::move(name), "", std::move(help), presence};
}
inline Parameter option(std::string name, std::string value_name, std::string help,
                        Presence presence = Presence::Optional) {
    return {std::move(name), std::move(value_name), std::move(help), presence};
}
inline Parameter flag(std::string name, std::string help) {
    return {std::move(name), "", std::move(help)};
}
inline Parameter json_flag() {
    return flag("--json", "Print JSON");
}

/// Lists the options that every command takes.
const std::vector<Parameter>& common_parameters();

/// An error in the command line itself, which gives exit code 2.
class WrongCall : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The values given to a command. Asking for a parameter that it does not declare is a bug.
class Call {
public:
    using Values = std::map<std::string, std::vector<std::string>>;

    explicit Call(Values values) : values_(std::move(values)) {}

    const std::vector<std::string>& all(const std::string& name) const { return values_.at(name); }
    bool has(const std::string& name) const { return !all(name).empty(); }
    /// Returns the last value of a parameter, or an empty string if it was not given.
    std::string text(const std::string& name) const { return has(name) ? all(name).back() : ""; }

    /// Parses the value with `Type::parse()`, or returns nothing if it was not given.
    template <class Type>
    std::optional<Type> parsed_if_given(const std::string& name) const {
        return has(name) ? std::optional(Type::parse(text(name))) : std::nullopt;
    }

    std::uint64_t number(const std::string& name, std::uint64_t fallback) const;
    void forbid_together(const std::string& first, const std::string& second) const;

private:
    Values values_;
};

struct Command {
    std::string name;
    std::string summary;
    std::vector<std::string> examples;
    std::vector<Parameter> parameters;
    /// Runs the command, and throws on a refusal or failure. It is null for a group of subcommands.
    void (*run)(const Call&) = nullptr;
    std::vector<Command> subcommands;
};

/// Returns an environment variable, or nothing if it is unset or empty.
std::optional<std::string> environment(const char* name);

/// Parses the command line, runs the command and returns the exit code.
int run_program(const std::vector<Command>& commands, int argc, const char* const* argv);

}  // namespace hisp::cli
