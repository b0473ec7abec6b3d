#include <algorithm>

#include <fcntl.h>
#include <malloc.h>
#include <sys/file.h>
#include <sys/resource.h>

#include "base/files.h"
#include "hisp/cli/commands.h"
#include "hisp/cli/local_ca.h"
#include "hisp/cli/node.h"
#include "hisp/cli/signals.h"
#include "hisp/rest/door.h"

namespace hisp::cli {
namespace {

using namespace std::chrono_literals;

void prepare_process() {
    // A reader of the log that goes away, or a limit on file sizes, must not end the server.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    std::ignore = std::signal(SIGXFSZ, SIG_IGN);
    if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    // Left to itself, glibc learns from a large message to keep that much memory for good.
    mallopt(M_MMAP_THRESHOLD, 1 << 20);  // NOLINT(concurrency-mt-unsafe): no thread runs yet.
    mallopt(M_TRIM_THRESHOLD, 2 << 20);  // NOLINT(concurrency-mt-unsafe)
}

// The queue takes over every lease at start, which is only right for the one server.
FileDescriptor claim_directory(const std::filesystem::path& directory) {
    FileDescriptor lock(
        open((directory / file_names::store).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
        throw Error(Reason::AlreadyExists, "Another `hisp serve` is using {}. Stop it first.",
                    directory.native());
    }
    return lock;
}

std::vector<net::TlsCredential> tls_credentials(const Installation& installation) {
    std::vector<net::TlsCredential> credentials;
    std::ranges::transform(load_tls_identities(installation), std::back_inserter(credentials),
                           as_tls_credential);
    return credentials;
}

void reload_tls(const Installation& installation, net::TlsServer& tls) {
    try {
        tls.replace(tls_credentials(installation));
        log::info("The TLS files are reloaded.");
    } catch (const Error& error) {
        log::error("The old TLS certificate stays in use. {}", error.detail());
    }
}

void serve(const Call& call) {
    prepare_process();
    const Signals signals;
    Installation installation(call);
    const auto& config = installation.config;
    const auto lock = claim_directory(installation.directory);
    net::TlsServer tls(tls_credentials(installation));

    Node node(installation);
    net::HttpServer server(node.loop, node.workers, config.listen, tls);
    const auto base = config.url ? config.url->str() : "https://" + server.endpoint().str();
    rest::Door door(node.core, base);
    node.core.queue.start();
    server.start([&](net::Request& request) { return door.handle(request); });
    log::info("Listening on {} as {}.", server.endpoint().str(), base);

    for (int signal = 0; signal == 0 || signal == SIGHUP; signal = signals.wait_for(2s)) {
        if (signal == SIGHUP) {
            reload_tls(installation, tls);
        }
        // Gives back what a burst has left free in the middle of the heap.
        malloc_trim(0);
    }
    log::info("Stopping. Requests in progress are finished first.");
    server.stop(config.core.sync_wait + 5s);
    node.core.queue.stop(2s);
    node.client.stop();
    server.join();
    node.core.queue.join();
    log::info("Stopped.");
}

}  // namespace

Command serve_command() {
    return {"serve",
            "Run the server until SIGTERM; SIGHUP reloads the TLS files",
            {"hisp serve", "hisp serve --dir /var/lib/hisp --set delivery.sync_wait=5s"},
            {},
            serve};
}

}  // namespace hisp::cli
