#include "store/lmdb_store.h"

#include <chrono>

#include <fcntl.h>
#include <sys/file.h>

#include "base/crypto.h"
#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "store/lmdb_environment.h"

namespace hisp::store {
namespace {

/// The cluster of an LMDB store: one server, whose lock on the directory keeps others out.
class SoleServer final : public Cluster {
public:
    explicit SoleServer(std::filesystem::path directory) : directory_(std::move(directory)) {}

    void join(Sharing /*sharing*/) override {
        lock_.emplace(open(directory_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
        if (flock(lock_->get(), LOCK_EX | LOCK_NB) != 0) {
            throw Error(Reason::AlreadyExists, "Another `hisp serve` is using {}. Stop it first.",
                        directory_.parent_path().native());
        }
    }

    const std::string& name() const override { return name_; }
    bool has_left(const std::string& other) override { return other != name_; }
    Term term() override { return {name_}; }
    void tell(const std::string& /*recipient*/, std::string_view /*topic*/,
              std::string /*payload*/) override {}
    void listen(std::string_view /*topic*/, Listener /*listener*/) override {}

private:
    std::filesystem::path directory_;
    std::string name_ = to_hex(random_bytes(4));
    std::optional<FileDescriptor> lock_;
};

class LmdbStore final : public Store {
public:
    explicit LmdbStore(const std::filesystem::path& directory)
        : environment_(directory),
          cluster_(directory),
          writes_([this](Batch& batch) { commit_all(batch); }) {}

    Cluster& cluster() override { return cluster_; }
    unsigned waiting_readers() const override { return 0; }

private:
    void run_read(const std::function<void(Reader&)>& transaction, Extent /*extent*/) override {
        LmdbTransaction reader(environment_, LmdbTransaction::Access::Read);
        transaction(reader);
    }

    Task<> run_write(const std::function<void(Writer&)>& transaction) override {
        return writes_.add(transaction);
    }

    void commit_all(Batch& batch) {
        if (const auto now = std::chrono::steady_clock::now(); now >= next_clearing_) {
            environment_.clear_dead_readers();
            next_clearing_ = now + std::chrono::seconds(1);
        }
        std::size_t at_most = batch.size();
        while (!batch.is_empty()) {
            try {
                LmdbTransaction writer(environment_, LmdbTransaction::Access::Write);
                batch.commit_some(writer, at_most);
            } catch (const MapFull&) {
                environment_.grow();
            } catch (...) {
                // One write that the disk cannot take must not fail the others.
                if (std::exchange(at_most, 1) == 1) {
                    batch.fail(1, std::current_exception());
                }
            }
        }
    }

    LmdbEnvironment environment_;
    SoleServer cluster_;
    std::chrono::steady_clock::time_point next_clearing_;
    WriteQueue writes_;
};

}  // namespace

std::unique_ptr<Store> open_lmdb(const std::filesystem::path& directory) {
    return std::make_unique<LmdbStore>(directory);
}

}  // namespace hisp::store
