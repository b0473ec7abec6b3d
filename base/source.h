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
    /// Ask in order from 0, which starts again. Empty after the last. It lasts until the next call.
    virtual std::string_view piece(std::size_t number) = 0;
};

/// Of bytes that outlive it.
class ViewSource final : public Source {
public:
    explicit ViewSource(std::string_view bytes) : bytes_(bytes) {}

    std::size_t size() const override { return bytes_.size(); }
    std::string_view piece(std::size_t number) override;

private:
    std::string_view bytes_;
};

std::string read_all(Source& source);

/// Lends a source to the event loop. Its pieces are still made on the executor that made this.
class Outflow {
public:
    explicit Outflow(Source& source);

    std::size_t size() const { return source_.size(); }
    /// As Source::piece(), from any executor.
    Task<std::string_view> piece(std::size_t number);

private:
    Source& source_;
    Executor& home_ = Executor::current();
    /// A small source is made at once, which saves changing threads.
    std::string whole_;
};

}  // namespace hisp
