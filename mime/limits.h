#pragma once

#include <cstddef>

namespace hisp::mime {

constexpr std::size_t max_header_bytes = std::size_t{256} * 1024;
constexpr std::size_t max_depth = 50;
constexpr std::size_t max_parts = 1000;
constexpr std::size_t max_recipients = 100;

}  // namespace hisp::mime
