#pragma once

#include <map>
#include <string>

#include <boost/json/object.hpp>

#include "base/text.h"

/// The native parts of the benchmark. bench.py calls them as `hisp_bench COMMAND NAME=VALUE…`.
namespace hisp::bench {

struct Arguments {
    std::map<std::string, std::string> values;

    bool has(const std::string& name) const { return values.contains(name); }
    const std::string& text(const std::string& name) const { return values.at(name); }
    std::size_t number(const std::string& name) const { return parse_unsigned(text(name)).value(); }
};

using Figures = boost::json::object;

/// Milliseconds of CPU for one message of `size`: the floor, and sealing plus opening.
Figures measure_floor(const Arguments& arguments);
Figures measure_sealing(const Arguments& arguments);

/// `count` requests over `connections` to 127.0.0.1:`port`. Any other status than `expect` is
/// fatal.
Figures post_messages(const Arguments& arguments);
Figures get_repeatedly(const Arguments& arguments);

/// Opens `count` connections, waits for a line of input, and then uses each again.
Figures hold_connections(const Arguments& arguments);

/// Puts `count` messages for bob@b.test into the store of `dir`.
Figures fill_mailbox(const Arguments& arguments);

/// Prints a line that says that the measured part begins, and waits for one in reply.
void wait_for_go();

}  // namespace hisp::bench
