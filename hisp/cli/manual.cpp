// The manual page and the bash completion are generated from the declarations of the commands, so
// that they cannot go stale.

#include <functional>

#include <fmt/format.h>

#include "base/text.h"
#include "hisp/cli/commands.h"
#include "hisp/command_line/terminal.h"

namespace hisp::cli {
namespace {

using Visit = std::function<void(const std::string& path, const Command&)>;

void walk(const std::string& parent, const std::vector<Command>& commands, const Visit& visit) {
    for (const auto& command : commands) {
        const auto path = parent + ' ' + command.name;
        visit(path, command);
        walk(path, command.subcommands, visit);
    }
}

std::string roff(std::string_view text) {
    std::string escaped = "\\&";
    for (const char c : text) {
        switch (c) {
            case '\\':
                escaped += "\\e";
                break;
            case '-':
                escaped += "\\-";
                break;
            case '\'':
                escaped += "\\(aq";
                break;
            default:
                escaped += c;
        }
    }
    return escaped;
}

std::string roff(const std::vector<Parameter>& parameters) {
    std::string text;
    for (const auto& parameter : parameters) {
        text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}{}\n", roff(parameter.name),
                            roff(parameter.value_name), roff(parameter.help),
                            parameter.presence == Presence::Required ? " (required)" : "");
    }
    return text;
}

std::string words_after(const Command& command) {
    std::vector<std::string> words;
    words.reserve(command.subcommands.size());
    for (const auto& subcommand : command.subcommands) {
        words.push_back(subcommand.name);
    }
    for (const auto* parameters : {&command.parameters, &common_parameters()}) {
        for (const auto& parameter : *parameters) {
            if (parameter.name.starts_with('-')) {
                words.push_back(parameter.name);
            }
        }
    }
    return join(words, " ") + " --help";
}

constexpr std::string_view page_start = R"(.TH HISP 1 "" hisp "User Commands"
.nh
.ad l
.SH NAME
hisp \- carry signed and encrypted medical messages between organisations
.SH SYNOPSIS
.B hisp
.I COMMAND
.RI [ OPTION ]...
.SH DESCRIPTION
A Direct HISP: the server, its administration and a client.
Changes reach a running server without a restart.
Every command takes these options:
)";

constexpr std::string_view page_end = R"(.SH ENVIRONMENT
.TP
.B HISP_DIR
The data directory.
.TP
.BR HISP_URL ", " HISP_USER ", " HISP_TLS_CA
Defaults for the options of the client commands.
.TP
.BR HISP_PASSWORD ", " HISP_TOKEN
Their login.
.SH EXIT STATUS
0 on success, 1 on a refusal or failure, 2 on a wrong call.
.SH FILES
.TP
.I /var/lib/hisp
The data directory of hisp.service.
Its hisp.toml explains each setting.
.TP
.I /usr/share/doc/hisp
The manual.
)";

// Where this function offers no word, bash completes a file name.
constexpr std::string_view completion_function = R"sh(_hisp() {{
    local -A words=(
{}    )
    local path=hisp word current=${{COMP_WORDS[COMP_CWORD]}}
    for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
        [[ $word =~ ^[a-z-]+$ && ${{words["$path $word"]-}} ]] && path+=" $word"
    done
    COMPREPLY=()
    if [[ $current == -* || (${{words[$path]}} != -* && ${{COMP_WORDS[COMP_CWORD - 1]}} != --*) ]]; then
        mapfile -t COMPREPLY < <(compgen -W "${{words[$path]}}" -- "$current")
    fi
}}
complete -o default -F _hisp hisp
)sh";

std::string man_page(const std::vector<Command>& commands) {
    auto page = std::string(page_start) + roff(common_parameters()) + ".SH COMMANDS\n";
    walk("hisp", commands, [&](const std::string& path, const Command& command) {
        if (command.run == nullptr) {
            return;
        }
        page += fmt::format(".SS {}\n{}.\n{}.PP\n", roff(path), roff(command.summary),
                            roff(command.parameters));
        for (const auto& example : command.examples) {
            page += "$ " + roff(example) + "\n.br\n";
        }
    });
    return page + std::string(page_end);
}

std::string bash_completion(const std::vector<Command>& commands) {
    auto table =
        fmt::format("        [hisp]='{} --version'\n", words_after({.subcommands = commands}));
    walk("hisp", commands, [&](const std::string& path, const Command& command) {
        table += fmt::format("        ['{}']='{}'\n", path, words_after(command));
    });
    return fmt::format(completion_function, table);
}

}  // namespace

Command man_command() {
    return {"man", "Print the manual page", {"hisp man | man -l -"}, {}, [](const Call&) {
                write_bytes(man_page(all_commands()));
            }};
}

Command completion_command() {
    return {"completion",
            "Print the completion script for bash",
            {"source <(hisp completion)"},
            {},
            [](const Call&) { write_bytes(bash_completion(all_commands())); }};
}

}  // namespace hisp::cli
