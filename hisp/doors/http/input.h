#pragma once

#include <boost/json/object.hpp>

#include "base/time.h"
#include "mime/content.h"

namespace hisp::http {

/// The fields of a request, from its query, its JSON or its form. A null counts as absent, and each
/// reader refuses a value of another type by the field's name.
class Input {
public:
    Input() = default;
    static Input from_query(std::string_view query);
    static Input from_json(std::string_view body);
    static Input from_form(std::string_view body, std::string_view boundary);

    /// A misspelt field must not be passed over. `names` has spaces between them.
    void allow_only(std::string_view names) const;

    bool has(std::string_view name) const;
    /// Empty when absent.
    std::string text(std::string_view name) const;
    std::string required(std::string_view name) const;
    /// One string counts as a list of one.
    std::vector<std::string> texts(std::string_view name) const;
    bool flag(std::string_view name) const;
    std::uint64_t number(std::string_view name, std::uint64_t fallback,
                         std::uint64_t largest) const;
    std::optional<Time> time(std::string_view name) const;
    /// The field `before`, which is the `next` of another page.
    std::string cursor() const;
    /// From base64, or from PEM as it is.
    std::string file(std::string_view name) const;

    template <class Type>
    std::optional<Type> parsed(std::string_view name) const {
        return text(name).empty() ? std::nullopt : std::optional(Type::parse(text(name)));
    }

    /// The files of a form, or the field `attachments` of JSON.
    std::vector<mime::Attachment> take_attachments();

private:
    void add(const std::string& name, const std::string& value);

    boost::json::object fields_;
    std::vector<mime::Attachment> files_;
};

}  // namespace hisp::http
