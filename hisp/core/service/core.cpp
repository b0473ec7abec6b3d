#include "hisp/core/service/core.h"

#include "hisp/core/queue/periodic_task.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/service/extensions.h"
#include "hisp/core/service/gateway.h"
#include "hisp/core/service/health.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/logins.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/service/patient_search.h"
#include "hisp/core/service/refusals.h"
#include "hisp/core/service/statuses.h"
#include "hisp/core/service/transactions.h"
#include "hisp/core/service/trust_queries.h"
#include "store/store.h"

namespace hisp::core {
namespace {

Task<> pass_on(MailSignals& signals) {
    signals.tell_other_servers();
    co_return;
}

}  // namespace

Core::Core(store::Store& opened_store, Clock& time_source, Executor& workers, Fetcher& fetcher,
           const Settings& chosen_settings)
    : store(opened_store),
      clock(time_source),
      web(fetcher),
      settings(chosen_settings),
      authenticator(store, clock),
      trust(store, clock, workers, web, settings.trust),
      mail_signals(store),
      timekeeper(store, clock),
      notice_timer(store, clock, settings.notice_timeout),
      retention(store, clock, settings.retention_pause),
      queue(store, clock, workers, metrics, settings.retry),
      delivery_agent(store, trust, queue),
      maintenance(store, clock, workers),
      services{.clock = clock,
               .cluster = store.cluster(),
               .settings = settings,
               .metrics = metrics,
               .logins = Logins(store, clock, authenticator, settings.idle_timeout),
               .refusals = Refusals(store, clock, metrics, settings),
               .intake = Intake({store, clock, settings, metrics, trust, queue, services.refusals}),
               .mailboxes = Mailboxes(store, clock, mail_signals, settings.mail_check),
               .statuses = Statuses({store, clock, settings, trust, queue}),
               .patient_search = PatientSearch(store, clock),
               .trust_queries = TrustQueries(trust, delivery_agent),
               .health = Health(store, clock, metrics),
               .extensions = Extensions(delivery_agent, queue, maintenance),
               .gateway = Gateway(clock, metrics, queue),
               .transactions = Transactions(store, clock)} {}

Core::~Core() {
    maintenance.stop();
    queue.stop(Duration::zero());
    maintenance.join();
    queue.join();
}

void Core::start_maintenance() {
    using namespace std::chrono_literals;
    const std::function<bool()> is_stopped = [this] { return maintenance.is_stopped(); };
    maintenance.add([this] { return timekeeper.run_once(); }, 500ms, RunsOn::EachServer);
    maintenance.add([this] { return pass_on(mail_signals); }, 100ms, RunsOn::EachServer);
    maintenance.add([this] { return notice_timer.run_once(); }, 250ms);
    maintenance.add(
        [this, is_stopped] { return refresh_due_bundles(store, web, clock, settings, is_stopped); },
        1s);
    maintenance.add([this, is_stopped] { return retention.run_once(is_stopped); }, 1s);
}

}  // namespace hisp::core
