#pragma once

#include <string>

#include "base/source.h"

namespace hisp::smtp {

/// Presents a sealed message as ASCII lines that every mail server carries unchanged (RFC 5321
/// 2.3.8 and 4.5.3.1.6). It changes only what is outside the seal, and only if it has to.
class SevenBitSource final : public Source {
public:
    /// The part of the message that may need changing, and so has to be held in memory.
    enum class Unfit { FirstPiece, Anything };

    SevenBitSource(Source& sealed, Unfit unfit);

    std::size_t size() const override { return size_; }
    std::string_view piece(std::size_t number) override;

private:
    Source& sealed_;
    Unfit unfit_;
    std::string first_;
    std::size_t size_;
};

}  // namespace hisp::smtp
