#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::dsub {

struct Topic {
    /// The topic's name without its namespace prefix.
    std::string_view name;
    xds::Kind kind;
    notify::Detail detail;
};

const Topic& topic_of(xds::Kind kind, notify::Detail detail);

/// Reads the TopicExpression of a Subscribe. Throws if this broker does not serve the topic.
const Topic& read_served_topic(const xml::Element& expression);

/// Reads the name in the Topic of a Notify. Throws if DSUB defines no such topic.
std::string read_any_topic(const xml::Element& expression);

xml::Element write_topic(std::string element_name, const Topic& topic);

}  // namespace hisp::dsub
