#include "store/encrypted_store.h"

#include <atomic>

#include "base/error.h"
#include "base/executor.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp::store {
namespace {

constexpr std::string_view check_key = "key-check";

template <class Access>
class Decrypting : public Access {
public:
    Decrypting(Access& inner, const MasterKey& key) : inner_(inner), key_(key) {}

    std::optional<std::string> get(std::string_view key) override {
        const auto value = inner_.get(key);
        return value ? std::optional(decrypt(key, *value)) : std::nullopt;
    }

    void scan(const Range& range, Order order, const Visitor& visit) override {
        inner_.scan(range, order, [&](std::string_view key, std::string_view value) {
            return visit(key, decrypt(key, value));
        });
    }

protected:
    Access& inner() const { return inner_; }
    const MasterKey& master_key() const { return key_; }

private:
    std::string decrypt(std::string_view key, std::string_view value) const {
        auto plain = value.empty() ? std::string() : key_.decrypt(key, value);
        if (!plain) {
            throw Error(Reason::StoreFailure, "The store is damaged. Run `hisp verify`.")
                .because(
                    Error(Reason::StoreFailure, "The record {} does not decrypt.", excerpt(key)));
        }
        return std::move(*plain);
    }

    Access& inner_;
    const MasterKey& key_;
};

class Encrypting final : public Decrypting<Writer> {
public:
    using Decrypting::Decrypting;

    void put(std::string_view key, std::string_view value) override {
        inner().put(key, value.empty() ? std::string() : master_key().encrypt(key, value));
    }

    void erase(std::string_view key) override { inner().erase(key); }
    unsigned shard() const override { return inner().shard(); }
};

/// Encrypts payloads between servers, so that only a holder of the master key can
/// read or forge one.
class EncryptedCluster final : public Cluster {
public:
    EncryptedCluster(Cluster& inner, const MasterKey& key) : inner_(inner), key_(key) {}

    void join(Sharing sharing) override { inner_.join(sharing); }
    const std::string& name() const override { return inner_.name(); }
    bool has_left(const std::string& other) override { return inner_.has_left(other); }
    Term term() override { return inner_.term(); }

    void tell(const std::string& recipient, std::string_view topic, std::string payload) override {
        inner_.tell(recipient, topic, key_.encrypt(context_of(topic, name()), payload));
    }

    void listen(std::string_view topic, Listener listener) override {
        const Listener decrypting = [this, listener, topic = std::string(topic)](
                                        const std::string& sender, const std::string& payload) {
            if (const auto plain = key_.decrypt(context_of(topic, sender), payload)) {
                listener(sender, *plain);
            }
        };
        inner_.listen(topic, listener ? decrypting : nullptr);
    }

private:
    static std::string context_of(std::string_view topic, std::string_view sender) {
        return fmt::format("news {} {}", topic, sender);
    }

    Cluster& inner_;
    const MasterKey& key_;
};

class EncryptedStore final : public Store {
public:
    EncryptedStore(std::unique_ptr<Store> engine, MasterKey key, bool has_older_format)
        : engine_(std::move(engine)),
          key_(std::move(key)),
          cluster_(engine_->cluster(), key_),
          has_older_format_(has_older_format) {}

    Cluster& cluster() override { return cluster_; }
    unsigned waiting_readers() const override { return engine_->waiting_readers(); }

private:
    void run_read(const std::function<void(Reader&)>& transaction, Extent extent) override {
        engine_->read(
            [&](Reader& inner) {
                Decrypting<Reader> reader(inner, key_);
                transaction(reader);
            },
            extent);
    }

    Task<> run_write(const std::function<void(Writer&)>& transaction) override {
        const std::function<void(Writer&)> encrypted = [this, &transaction](Writer& inner) {
            // The format version is raised, so that an older program refuses what this one writes.
            if (has_older_format_) {
                inner.put(format_key, std::to_string(format_version));
            }
            Encrypting writer(inner, key_);
            transaction(writer);
        };
        co_await engine_->write(encrypted);
        has_older_format_ = false;
    }

    std::unique_ptr<Store> engine_;
    MasterKey key_;
    EncryptedCluster cluster_;
    std::atomic<bool> has_older_format_;
};

std::uint64_t checked_format(Reader& reader, const MasterKey& key) {
    const auto version = parse_unsigned(reader.get(format_key).value_or(""));
    if (!version) {
        throw Error(Reason::StoreFailure,
                    "The store is empty or was not made by hisp. Restore it from a copy, or run "
                    "`hisp init` in a new directory.");
    }
    if (*version > format_version) {
        throw Error(Reason::StoreTooNew,
                    "The store has format {}, and this hisp reads up to {}. Upgrade hisp.",
                    *version, format_version);
    }
    if (!key.decrypt(check_key, reader.get(check_key).value_or(""))) {
        throw Error(Reason::WrongMasterKey,
                    "The master key is not the one that this store was made with. Put the right "
                    "one back.");
    }
    return *version;
}

}  // namespace

void initialise(Store& engine, const MasterKey& key) {
    block_on(engine.write([&](Writer& writer) {
        bool is_in_use = false;
        writer.scan(all_keys(), Order::Ascending,
                    [&](std::string_view /*key*/, std::string_view /*value*/) {
                        is_in_use = true;
                        return Scan::Stop;
                    });
        if (is_in_use) {
            throw Error(Reason::AlreadyExists,
                        "The store is in use already. Choose another directory or database.");
        }
        writer.put(format_key, std::to_string(format_version));
        writer.put(check_key, key.encrypt(check_key, {}));
    }));
}

void require_usable(Store& engine, const MasterKey& key) {
    engine.read([&](Reader& reader) { checked_format(reader, key); });
}

std::vector<Range> encrypted_ranges() {
    return {{all_keys().from, std::string(format_key)},
            {std::string(format_key) + '\0', all_keys().until}};
}

std::unique_ptr<Store> open_encrypted(std::unique_ptr<Store> engine, MasterKey key) {
    const auto version = engine->read([&](Reader& reader) { return checked_format(reader, key); });
    return std::make_unique<EncryptedStore>(std::move(engine), std::move(key),
                                            version < format_version);
}

}  // namespace hisp::store
