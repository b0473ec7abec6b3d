#pragma once

#include <string>
#include <string_view>

#include "base/executor.h"

namespace hisp {

/// Bytes that are made piece by piece, so that they need never be in memory at once.
class Source {
public:
    virtual ~Source() = default;

    virtual std::size_t size() const = 0;
    /// Returns the piece with the given number, or an empty view after the last. Ask for pieces in
    /// order; 0 starts again. The view is valid until the next call.
    virtual std::string_view piece(std::size_t number) = 0;
};

/// A Source over bytes in memory, which must outlive it.
class ViewSource final : public Source {
public:
    explicit ViewSource(std::string_view bytes) : bytes_(bytes) {}

    std::size_t size() const override { return bytes_.size(); }
    std::string_view piece(std::size_t number) override;

private:
    std::string_view bytes_;
};

std::string read_all(Source& source);

/// Lends a Source to the event loop. The pieces are still made on the executor that
/// constructed this object.
class AsyncSource {
public:
    explicit AsyncSource(Source& source);

    std::size_t size() const { return source_.size(); }
    /// Returns a piece as Source::piece() does, but may be called from any executor.
    Task<std::string_view> piece(std::size_t number);

private:
    Source& source_;
    Executor& home_ = Executor::current();
    /// All the bytes of a small source, read in advance to save switching threads.
    std::string whole_;
};

}  // namespace hisp
