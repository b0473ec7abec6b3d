#pragma once

#include <map>
#include <string>
#include <vector>

#include <sys/types.h>

#include "base/files.h"

namespace hisp::demo {

/// Another run of this program. It is stopped with this object, and when this process dies.
class ChildProcess {
public:
    struct Options {
        std::vector<std::string> arguments;
        std::filesystem::path working_directory;
        /// In place of all our own HISP_ variables.
        std::map<std::string, std::string> variables;
        /// A few lines at most.
        std::string input;
        /// Takes both outputs; without it, finish() gives them.
        std::filesystem::path log_file;
    };

    struct Result {
        bool succeeded;
        std::string output;
    };

    explicit ChildProcess(const Options& options);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess();

    Result finish();

private:
    pid_t id_ = -1;
    FileDescriptor output_;
};

}  // namespace hisp::demo
