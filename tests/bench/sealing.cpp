#include <algorithm>
#include <ctime>
#include <functional>

#include "base/clock.h"
#include "certs/issuing.h"
#include "commands.h"
#include "crypto_floor.h"
#include "sample.h"
#include "smime/open.h"
#include "smime/seal.h"

namespace hisp::bench {
namespace {

constexpr double round_milliseconds = 50;

/// With the kernel's share, so that page faults count.
double cpu_milliseconds() {
    return 1000.0 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

double cost_of(const std::function<void()>& work) {
    const auto started = cpu_milliseconds();
    int runs = 0;
    for (; cpu_milliseconds() - started < round_milliseconds; ++runs) {
        work();
    }
    return (cpu_milliseconds() - started) / runs;
}

/// In turns, so that a change in the machine's speed meets all of them.
std::vector<double> median_costs(const std::vector<std::function<void()>>& works,
                                 std::size_t rounds) {
    std::vector<std::vector<double>> costs(works.size());
    for (std::size_t turn = 0; turn < rounds * works.size(); ++turn) {
        costs[turn % works.size()].push_back(cost_of(works[turn % works.size()]));
    }
    std::vector<double> medians;
    for (auto& samples : costs) {
        std::ranges::sort(samples);
        medians.push_back(samples[rounds / 2]);
    }
    return medians;
}

}  // namespace

Figures measure_floor(const Arguments& arguments) {
    CryptoFloor floor(arguments.number("size"));
    return {{"floor", median_costs({[&] { floor.run(); }}, 7).front()}};
}

Figures measure_sealing(const Arguments& arguments) {
    const auto now = SystemClock().now();
    const auto validity = certs::Validity::starting(now, std::chrono::days(1));
    const auto bob = Address::parse("bob@b.test");
    const auto authority = certs::create_authority(bob.domain(), validity);
    const auto signer = certs::issue_direct(authority, certs::Holder::parse("a.test"), validity);
    const auto reader = certs::issue_direct(authority, certs::Holder(bob), validity);
    const certs::LocalParty receiver{bob, {reader}, certs::AnchorSet({authority.certificate})};
    const auto message = Sample(arguments.number("size")).next();
    const auto seal_and_open = [&] {
        const auto sealed = smime::seal(message, signer, reader.certificate);
        const auto entity = mime::Entity::parse(sealed);
        const auto opened = smime::Opening(entity, receiver, {}).finish({}, now);
        ensure(opened.message.size() == message.size(), "opening what was sealed");
    };
    CryptoFloor floor(message.size());
    const auto costs = median_costs({[&] { floor.run(); }, seal_and_open}, 41);
    return {{"floor", costs[0]}, {"cost", costs[1]}};
}

}  // namespace hisp::bench
