#pragma once

namespace hisp::store {
class Reader;
class Store;
class Writer;
}  // namespace hisp::store

namespace hisp::core {

/// One consistent view of the store. A door hands it on to the core, and cannot look inside.
class Snapshot {
public:
    Snapshot(store::Reader& reader) : reader_(&reader) {}
    operator store::Reader&() const { return *reader_; }

private:
    store::Reader* reader_;
};

}  // namespace hisp::core
