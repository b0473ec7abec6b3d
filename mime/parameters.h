#pragma once

#include <map>
#include <string>
#include <string_view>

#include "mime/entity.h"

namespace hisp::mime {

/// A field of the form `value; name=text`, such as Content-Type (RFC 2045 5.1).
class Parameterised {
public:
    /// Parses a field value. It never fails: what is not understood is skipped.
    explicit Parameterised(std::string_view field);

    /// Returns the value before the parameters, in lower case.
    const std::string& value() const { return value_; }

    /// Returns a parameter with its RFC 2231 continuations joined and decoded, or an empty string
    /// if it is absent. `name` must be in lower case.
    std::string parameter(const std::string& name) const;
    /// Returns a parameter as UTF-8 text. Unlike parameter(), it also decodes encoded words, which
    /// Outlook writes although RFC 2047 5 forbids them here.
    std::string text_parameter(const std::string& name) const;

private:
    std::string value_;
    std::map<std::string, std::string> parameters_;
};

/// Returns the entity's Content-Type, or text/plain if it gives none (RFC 2045 5.2).
Parameterised content_type(const Entity& entity);

/// Returns the file name from Content-Disposition, or else from Content-Type.
std::string file_name_of(const Entity& entity);

}  // namespace hisp::mime
