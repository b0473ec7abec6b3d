#pragma once

#include <concepts>

#include <boost/json/monotonic_resource.hpp>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>
#include <boost/json/value.hpp>

#include "base/base64.h"
#include "base/bytes.h"
#include "base/clock_watch.h"
#include "base/unicode.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/stored_certificates.h"
#include "mdn/delivery.h"
#include "mime/address.h"

/// The definition of Codec, for the one file of a library that instantiates it. That file defines a
/// for_each_field() for each record and a names_for() for each enum, in the type's own namespace.
namespace hisp::core {

template <class Type, class Record>
concept MaybeConst = std::same_as<std::remove_const_t<Type>, Record>;

// The libraries below the core know nothing of the store, so the stored names of their types are
// defined here.

inline const Names<Reason>& names_for(Reason /*value*/) {
    return reason_codes;
}

inline const Names<mdn::State>& names_for(mdn::State /*value*/) {
    return mdn::state_names;
}

void for_each_field(MaybeConst<TimeReading> auto& record, auto visit) {
    visit("wall", record.wall);
    visit("confirmed", record.confirmed);
    visit("doubted_since", record.doubted_since);
}

void for_each_field(MaybeConst<mdn::Failure> auto& record, auto visit) {
    visit("reason", record.reason);
    visit("text", record.text);
}

void for_each_field(MaybeConst<mdn::Step> auto& record, auto visit) {
    visit("state", record.state);
    visit("at", record.at);
}

void for_each_field(MaybeConst<mdn::Delivery> auto& record, auto visit) {
    visit("history", record.history);
    visit("late_notices", record.late_notices);
    visit("failure", record.failure);
}

inline const Names<smime::KeyTransport>& names_for(smime::KeyTransport /*value*/) {
    return key_transport_names;
}

namespace detail {

namespace json = boost::json;

/// One allocation of this size holds the JSON tree of most records.
constexpr std::size_t usual_size = 8192;

template <class Type, template <class...> class Template>
constexpr bool is_a = false;
template <template <class...> class Template, class... Arguments>
constexpr bool is_a<Template<Arguments...>, Template> = true;

template <class Type>
concept Parsed = requires(std::string_view text) { Type::try_parse(text); };

template <class Type>
void to_json(const Type& value, json::value& stored) {
    if constexpr (std::is_arithmetic_v<Type>) {
        stored = value;
    } else if constexpr (std::is_same_v<Type, std::string>) {
        stored = to_utf8(value);
    } else if constexpr (std::is_same_v<Type, Bytes>) {
        stored = base64_encode(value.value);
    } else if constexpr (std::is_same_v<Type, Time>) {
        stored = value.time_since_epoch().count();
    } else if constexpr (std::is_same_v<Type, Duration>) {
        stored = value.count();
    } else if constexpr (std::is_enum_v<Type>) {
        stored = names_for(value).of(value);
    } else if constexpr (std::is_same_v<Type, Address>) {
        stored = value.as_written();
    } else if constexpr (Parsed<Type>) {
        stored = value.str();
    } else if constexpr (is_a<Type, std::optional>) {
        if (value) {
            to_json(*value, stored);
        }
    } else if constexpr (is_a<Type, std::vector>) {
        auto& items = stored.emplace_array();
        for (const auto& item : value) {
            to_json(item, items.emplace_back(nullptr));
        }
    } else {
        auto& object = stored.emplace_object();
        for_each_field(
            value, [&](std::string_view name, const auto& field) { to_json(field, object[name]); });
    }
}

template <class Type>
void from_json(const json::value& stored, Type& value) {
    if constexpr (std::is_same_v<Type, bool>) {
        value = stored.as_bool();
    } else if constexpr (std::is_arithmetic_v<Type>) {
        value = stored.to_number<Type>();
    } else if constexpr (std::is_same_v<Type, std::string>) {
        value = stored.as_string().subview();
    } else if constexpr (std::is_same_v<Type, Bytes>) {
        value.value = base64_decode(stored.as_string()).value();
    } else if constexpr (std::is_same_v<Type, Time>) {
        value = Time(Duration(stored.as_int64()));
    } else if constexpr (std::is_same_v<Type, Duration>) {
        value = Duration(stored.as_int64());
    } else if constexpr (std::is_enum_v<Type>) {
        value = names_for(value).find(stored.as_string()).value();
    } else if constexpr (Parsed<Type>) {
        value = Type::try_parse(stored.as_string()).value();
    } else if constexpr (is_a<Type, std::optional>) {
        if (!stored.is_null()) {
            from_json(stored, value.emplace());
        }
    } else if constexpr (is_a<Type, std::vector>) {
        for (const auto& item : stored.as_array()) {
            from_json(item, value.emplace_back());
        }
    } else {
        for_each_field(value, [&](std::string_view name, auto& field) {
            if (const auto* found = stored.as_object().if_contains(name)) {
                from_json(*found, field);
            }
        });
    }
}

}  // namespace detail

template <class Record>
std::string Codec<Record>::encode(const Record& record) {
    boost::json::monotonic_resource memory(detail::usual_size);
    boost::json::value stored(&memory);
    detail::to_json(record, stored);
    return boost::json::serialize(stored);
}

template <class Record>
Record Codec<Record>::decode(std::string_view stored) {
    Record record;
    try {
        boost::json::monotonic_resource memory(detail::usual_size);
        detail::from_json(boost::json::parse(stored, &memory), record);
    } catch (const std::exception& failure) {
        throw Error(Reason::StoreFailure, "The store holds a record that this hisp cannot read.")
            .because(Error(Reason::StoreFailure, "A record does not decode: {}.", failure.what()));
    }
    return record;
}

}  // namespace hisp::core
