#pragma once

#include <string>

#include <fmt/format.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"

namespace hisp::bench {

/// Messages from alice@a.test to bob@b.test, each with its own id and at most `size` bytes.
class Sample {
public:
    explicit Sample(std::size_t size) {
        append_base64_lines(body_, random_bytes((size - next().size()) / 78 * 57));
    }

    std::string next() const {
        return fmt::format(
                   "From: alice@a.test\r\nTo: bob@b.test\r\nSubject: Load\r\nMessage-ID: "
                   "<{}@a.test>\r\n"
                   "Content-Type: application/pdf\r\nContent-Transfer-Encoding: base64\r\n\r\n",
                   random_uuid()) +
               body_;
    }

private:
    std::string body_;
};

}  // namespace hisp::bench
