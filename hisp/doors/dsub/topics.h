#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::dsub {

struct Topic {
    /// Without its prefix.
    std::string_view name;
    xds::Kind kind;
    notify::Detail detail;
};

const Topic& topic_of(xds::Kind kind, notify::Detail detail);

/// From the TopicExpression of a Subscribe. Throws for one that this broker does not serve.
const Topic& read_served_topic(const xml::Element& expression);

/// From the Topic of a Notify. Throws for one that is not DSUB's.
std::string read_any_topic(const xml::Element& expression);

xml::Element write_topic(std::string element_name, const Topic& topic);

}  // namespace hisp::dsub
