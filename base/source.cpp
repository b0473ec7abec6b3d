#include "base/source.h"

namespace hisp {
namespace {

/// A piece is small enough to stay in the processor's cache from one step to the next.
constexpr std::size_t view_piece_size = std::size_t{64} * 1024;
constexpr std::size_t largest_whole = std::size_t{256} * 1024;

Task<std::string_view> making(Source& source, std::size_t number) {
    co_return source.piece(number);
}

}  // namespace

std::string_view ViewSource::piece(std::size_t number) {
    return bytes_.substr(std::min(number * view_piece_size, bytes_.size()), view_piece_size);
}

std::string read_all(Source& source) {
    std::string bytes;
    bytes.reserve(source.size());
    std::size_t number = 0;
    for (auto piece = source.piece(number); !piece.empty(); piece = source.piece(++number)) {
        bytes += piece;
    }
    return bytes;
}

AsyncSource::AsyncSource(Source& source)
    : source_(source), whole_(source.size() <= largest_whole ? read_all(source) : "") {}

Task<std::string_view> AsyncSource::piece(std::size_t number) {
    if (whole_.empty()) {
        co_return co_await run_on(home_, making(source_, number));
    }
    co_return number == 0 ? whole_ : std::string_view();
}

}  // namespace hisp
