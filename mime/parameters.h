#pragma once

#include <map>
#include <string>
#include <string_view>

#include "mime/entity.h"

namespace hisp::mime {

/// A field of the form `value; name=text`, such as Content-Type (RFC 2045 5.1).
class Parameterised {
public:
    /// Never fails: what is not understood is passed over.
    explicit Parameterised(std::string_view field);

    /// In lower case.
    const std::string& value() const { return value_; }

    /// With RFC 2231 continuations joined and decoded. `name` in lower case; empty when absent.
    std::string parameter(const std::string& name) const;
    /// The same, also without encoded words, which Outlook writes against RFC 2047 5.
    std::string text_parameter(const std::string& name) const;

private:
    std::string value_;
    std::map<std::string, std::string> parameters_;
};

/// text/plain where the entity does not say (RFC 2045 5.2).
Parameterised content_type(const Entity& entity);

/// From Content-Disposition, or else from Content-Type.
std::string file_name_of(const Entity& entity);

}  // namespace hisp::mime
