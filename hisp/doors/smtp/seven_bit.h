#pragma once

#include <string>

#include "base/source.h"

namespace hisp::smtp {

/// A sealed message in ASCII lines that every mail server carries unchanged (RFC 5321 2.3.8 and
/// 4.5.3.1.6). Only what is outside the seal is touched, and only if it has to be.
class FitSource final : public Source {
public:
    /// What may need changing, and so has to be in memory.
    enum class Unfit { FirstPiece, Anything };

    FitSource(Source& sealed, Unfit unfit);

    std::size_t size() const override { return size_; }
    std::string_view piece(std::size_t number) override;

private:
    Source& sealed_;
    Unfit unfit_;
    std::string first_;
    std::size_t size_;
};

}  // namespace hisp::smtp
