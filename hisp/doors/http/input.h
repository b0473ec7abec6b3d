#pragma once

#include <boost/json/object.hpp>

#include "base/time.h"
#include "mime/content.h"

namespace hisp::http {

/// The fields of a request, from its query, its JSON or its form. A null counts as absent. Each
/// getter refuses a value of the wrong type with an error that names the field.
class Input {
public:
    Input() = default;
    static Input from_query(std::string_view query);
    static Input from_json(std::string_view body);
    static Input from_form(std::string_view body, std::string_view boundary);

    /// Refuses any field that is not among the space-separated `names`, so that a misspelt one is
    /// not silently ignored.
    void allow_only(std::string_view names) const;

    bool has(std::string_view name) const;
    /// Returns a string field, or an empty string if the field is absent.
    std::string text(std::string_view name) const;
    std::string required(std::string_view name) const;
    /// Returns a list of strings. A single string counts as a list of one.
    std::vector<std::string> texts(std::string_view name) const;
    bool flag(std::string_view name) const;
    std::uint64_t number(std::string_view name, std::uint64_t fallback,
                         std::uint64_t largest) const;
    std::optional<Time> time(std::string_view name) const;
    /// Returns the paging cursor in the field `before`, which is the `next` of an earlier page.
    std::string cursor() const;
    /// Returns the bytes of a file that is given in base64. PEM is returned as it is.
    std::string file(std::string_view name) const;

    template <class Type>
    std::optional<Type> parsed(std::string_view name) const {
        return text(name).empty() ? std::nullopt : std::optional(Type::parse(text(name)));
    }

    /// Moves out the files of a form, or those in the JSON field `attachments`.
    std::vector<mime::Attachment> take_attachments();

private:
    void add(const std::string& name, const std::string& value);

    boost::json::object fields_;
    std::vector<mime::Attachment> files_;
};

}  // namespace hisp::http
