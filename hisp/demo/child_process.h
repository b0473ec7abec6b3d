#pragma once

#include <map>
#include <string>
#include <vector>

#include <sys/types.h>

#include "base/files.h"

namespace hisp::demo {

/// A child process that runs this program. It is stopped when this object is destroyed, and when
/// this process dies.
class ChildProcess {
public:
    struct Options {
        std::vector<std::string> arguments;
        std::filesystem::path working_directory;
        /// The environment variables that the child gets in place of all our own HISP_ variables.
        std::map<std::string, std::string> variables;
        /// The child's standard input. It must be short, because it is written before the child
        /// starts.
        std::string input;
        /// The file for standard output and standard error. If it is empty, finish() returns them.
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
