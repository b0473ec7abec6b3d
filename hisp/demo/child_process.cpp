#include "hisp/demo/child_process.h"

#include <array>
#include <csignal>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"

namespace hisp::demo {
namespace {

void check_system_call(bool succeeded) {
    if (!succeeded) {
        throw Error(Reason::Internal, "Cannot start another hisp process: {}.",
                    last_system_error());
    }
}

struct Pipe {
    Pipe() {
        std::array<int, 2> ends{};
        check_system_call(pipe2(ends.data(), O_CLOEXEC) == 0);
        reading = FileDescriptor(ends[0]);
        writing = FileDescriptor(ends[1]);
    }

    FileDescriptor reading;
    FileDescriptor writing;
};

std::vector<std::string> child_environment(const std::map<std::string, std::string>& variables) {
    std::vector<std::string> entries;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        if (!std::string_view(*entry).starts_with("HISP_")) {
            entries.emplace_back(*entry);
        }
    }
    for (const auto& [name, value] : variables) {
        entries.push_back(fmt::format("{}={}", name, value));
    }
    return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
    std::vector<char*> pointers(texts.size() + 1);
    for (std::size_t index = 0; index < texts.size(); ++index) {
        pointers[index] = texts[index].data();
    }
    return pointers;
}

}  // namespace

ChildProcess::ChildProcess(const Options& options) {
    const auto program = std::filesystem::read_symlink("/proc/self/exe");
    auto arguments = options.arguments;
    arguments.insert(arguments.begin(), "hisp");
    auto variables = child_environment(options.variables);
    const auto argument_pointers = pointers_to(arguments);
    const auto variable_pointers = pointers_to(variables);

    Pipe input;
    Pipe output;
    check_system_call(write(input.writing.get(), options.input.data(), options.input.size()) >= 0);
    if (!options.log_file.empty()) {
        output.writing = FileDescriptor(
            open(options.log_file.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
        check_system_call(output.writing.get() >= 0);
    }

    id_ = fork();
    check_system_call(id_ >= 0);
    if (id_ == 0) {
        sigset_t none{};
        sigemptyset(&none);
        pthread_sigmask(SIG_SETMASK, &none, nullptr);
        if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 &&
            chdir(options.working_directory.c_str()) == 0 &&
            dup2(input.reading.get(), STDIN_FILENO) >= 0 &&
            dup2(output.writing.get(), STDOUT_FILENO) >= 0 &&
            dup2(output.writing.get(), STDERR_FILENO) >= 0) {
            execve(program.c_str(), argument_pointers.data(), variable_pointers.data());
        }
        _exit(127);
    }
    output_ = std::move(output.reading);
}

ChildProcess::~ChildProcess() {
    if (id_ > 0) {
        kill(id_, SIGTERM);
        waitpid(id_, nullptr, 0);
    }
}

ChildProcess::Result ChildProcess::finish() {
    auto output = read_all(output_.get(), "the output of hisp");
    int status = 0;
    const bool ended = waitpid(std::exchange(id_, -1), &status, 0) > 0;
    return {ended && WIFEXITED(status) && WEXITSTATUS(status) == 0, std::move(output)};
}

}  // namespace hisp::demo
