#include "hisp/doors/http/input.h"

#include <algorithm>

#include <boost/json/parse.hpp>

#include "base/base64.h"
#include "base/error.h"
#include "base/form.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/limits.h"
#include "mime/outline.h"
#include "mime/parameters.h"

namespace hisp::http {
namespace {

namespace json = boost::json;

Error wrong_type(std::string_view name, std::string_view wanted) {
    return {Reason::InvalidArgument, "The field {} has to be {}.", name, wanted};
}

// Decodes a file name from a form. HTML escapes only these three characters, and leaves every other
// % as it is.
std::string from_form_name(std::string name) {
    for (const auto& [escape, character] :
         {std::pair("%22", "\""), std::pair("%0D", " "), std::pair("%0A", " ")}) {
        for (auto at = name.find(escape); at != std::string::npos; at = name.find(escape, at)) {
            name.replace(at, 3, character);
        }
    }
    return name;
}

// Limits the number of JSON values before parsing, because a parsed value takes twelve times the
// memory of its shortest text, `0,`.
void require_few_values(std::string_view text) {
    constexpr std::size_t most = 10'000;
    std::size_t count = 0;
    bool in_string = false;
    for (std::size_t at = 0; at < text.size() && count <= most; ++at) {
        in_string = in_string != (text[at] == '"');
        count += !in_string && (text[at] == ',' || text[at] == '[' || text[at] == '{') ? 1 : 0;
        at += text[at] == '\\' ? 1 : 0;
    }
    if (count > most) {
        throw Error(Reason::InvalidArgument, "The body is over the limit of {} values.", most);
    }
}

void require_few(std::size_t count) {
    if (count > static_cast<std::size_t>(mime::max_parts)) {
        throw Error(Reason::TooManyParts, "The request is over the limit of {} parts.",
                    mime::max_parts);
    }
}

}  // namespace

void Input::add(const std::string& name, const std::string& value) {
    auto& field = fields_[name];
    if (field.is_null()) {
        field = value;
        return;
    }
    if (field.is_string()) {
        field = json::array{field};
    }
    field.as_array().emplace_back(value);
}

Input Input::from_query(std::string_view query) {
    Input input;
    for (const auto& [name, value] : parse_form(query)) {
        input.add(name, value);
    }
    return input;
}

Input Input::from_json(std::string_view body) {
    require_few_values(body);
    json::error_code error;
    auto parsed = json::parse(without_utf8_bom(body), error);
    if (!parsed.is_object()) {
        throw Error(Reason::InvalidArgument, "The body has to be a JSON object in UTF-8{}.",
                    error ? " (" + error.message() + ')' : "");
    }
    Input input;
    input.fields_ = std::move(parsed.get_object());
    return input;
}

// The body is multipart/form-data (RFC 7578).
Input Input::from_form(std::string_view body, std::string_view boundary) {
    if (boundary.empty() || !trim(body).ends_with(fmt::format("--{}--", boundary))) {
        throw Error(Reason::InvalidArgument, "The form lacks its boundary, or is cut short.");
    }
    Input input;
    const auto parts = mime::split_multipart(body, boundary);
    require_few(parts.size());
    for (const auto bytes : parts) {
        const auto part = mime::Entity::parse_leniently(bytes);
        const auto disposition = part.find("Content-Disposition").value_or("");
        const mime::Parameterised names(disposition);
        const auto type = mime::content_type(part);
        if (!contains(disposition, "filename=") && !contains(disposition, "filename*=")) {
            input.add(to_utf8(names.parameter("name")),
                      to_utf8(part.body(), type.parameter("charset")));
        } else if (names.parameter("name") != "attachments") {
            throw Error(Reason::InvalidArgument, "Files go in the field attachments, not in {}.",
                        excerpt(names.parameter("name")));
        } else if (const auto name = names.parameter("filename");
                   !name.empty() || !part.body().empty()) {
            input.files_.push_back({from_form_name(name), part.find("Content-Type").value_or(""),
                                    std::string(part.body())});
        }
    }
    return input;
}

void Input::allow_only(std::string_view names) const {
    const auto allowed = split(names, ' ');
    for (const auto& field : fields_) {
        if (field.key().empty() ||
            std::ranges::count(allowed, std::string_view(field.key())) == 0) {
            throw Error(Reason::InvalidArgument,
                        "There is no field {} here. This request takes: {}.", excerpt(field.key()),
                        names.empty() ? "none" : names);
        }
    }
}

bool Input::has(std::string_view name) const {
    return fields_.contains(name) && !fields_.at(name).is_null();
}

std::string Input::text(std::string_view name) const {
    if (has(name) && !fields_.at(name).is_string()) {
        throw wrong_type(name, "one string");
    }
    return has(name) ? std::string(fields_.at(name).get_string().subview()) : "";
}

std::string Input::required(std::string_view name) const {
    auto value = text(name);
    if (value.empty()) {
        throw Error(Reason::InvalidArgument, "The field {} is missing.", name);
    }
    return value;
}

std::vector<std::string> Input::texts(std::string_view name) const {
    if (!has(name) || !fields_.at(name).is_array()) {
        return has(name) ? std::vector{text(name)} : std::vector<std::string>();
    }
    std::vector<std::string> values;
    for (const auto& item : fields_.at(name).get_array()) {
        if (!item.is_string()) {
            throw wrong_type(name, "a list of strings");
        }
        values.emplace_back(item.get_string().subview());
    }
    return values;
}

bool Input::flag(std::string_view name) const {
    const auto value = has(name) ? fields_.at(name) : json::value(false);
    if (!value.is_bool() && value != "true" && value != "false") {
        throw wrong_type(name, "true or false");
    }
    return value.is_bool() ? value.get_bool() : value == "true";
}

std::uint64_t Input::number(std::string_view name, std::uint64_t fallback,
                            std::uint64_t largest) const {
    if (!has(name)) {
        return fallback;
    }
    const auto& value = fields_.at(name);
    const auto digits = value.is_int64() ? std::to_string(value.get_int64()) : "";
    const auto parsed = parse_unsigned(value.is_string() ? text(name) : digits).value_or(0);
    if (parsed == 0 || parsed > largest) {
        throw wrong_type(name, fmt::format("a whole number from 1 to {}", largest));
    }
    return parsed;
}

std::optional<Time> Input::time(std::string_view name) const {
    const auto parsed = parse_rfc3339(text(name));
    if (!parsed && !text(name).empty()) {
        throw wrong_type(name, "a date or a time, such as 2026-03-02 or 2026-03-02T09:15:00Z");
    }
    return parsed;
}

std::string Input::cursor() const {
    auto value = text("before");
    if (value.size() > serial_length || !std::ranges::all_of(value, is_alphanumeric)) {
        throw wrong_type("before", "the `next` of a page");
    }
    return value;
}

std::string Input::file(std::string_view name) const {
    auto value = text(name);
    auto bytes = contains(value, "-----BEGIN ") ? std::move(value) : base64_decode(value);
    if (!bytes) {
        throw wrong_type(name, "base64");
    }
    return std::move(*bytes);
}

std::vector<mime::Attachment> Input::take_attachments() {
    constexpr std::string_view name = "attachments";
    auto listed = std::exchange(fields_[name], nullptr);
    if (listed.is_null()) {
        return std::move(files_);
    }
    if (!listed.is_array() || !std::ranges::all_of(listed.get_array(), &json::value::is_object)) {
        throw wrong_type(name, "files, or in JSON a list of objects with name, type and content");
    }
    require_few(listed.get_array().size());
    for (auto& item : listed.get_array()) {
        Input one;
        one.fields_ = std::move(item.get_object());
        one.allow_only("name type description content");
        const auto* digits = one.fields_["content"].if_string();
        auto bytes = digits != nullptr ? base64_decode(*digits) : std::nullopt;
        if (!bytes) {
            throw wrong_type("content", "base64");
        }
        files_.push_back({.file_name = one.required("name"),
                          .media_type = one.text("type"),
                          .bytes = std::move(*bytes),
                          .description = one.text("description")});
    }
    return std::move(files_);
}

}  // namespace hisp::http
