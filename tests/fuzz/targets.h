#pragma once

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "base/error.h"

/// Each target gives any bytes to some parsers. They may throw an Error, and nothing else.
namespace hisp::fuzz {

using Target = void (*)(std::string_view input);

/// By the name of their folder in tests/fuzz/inputs. These do not let an Error out.
const std::map<std::string, Target>& targets();

inline void require(bool holds, const char* property) {
    if (!holds) {
        throw std::logic_error(property);
    }
}

/// Lets the target go on after a refusal.
void may_refuse(const auto& step) {
    try {
        step();
    } catch (const Error& error) {
        require(error.reason() != Reason::Internal, "bad input is refused for what it is");
    }
}

bool succeeds(const auto& step) {
    bool has_ended = false;
    may_refuse([&] {
        step();
        has_ended = true;
    });
    return has_ended;
}

void message(std::string_view input);
void fields(std::string_view input);
void report(std::string_view input);

void envelope(std::string_view input);
void signature(std::string_view input);
void certificates(std::string_view input);

void feed(std::string_view input);
void soap(std::string_view input);
void zip(std::string_view input);

void fhir(std::string_view input);
void fhircast(std::string_view input);

void mhs(std::string_view input);

void smtp(std::string_view input);
void dns(std::string_view input);
void http(std::string_view input);

}  // namespace hisp::fuzz
