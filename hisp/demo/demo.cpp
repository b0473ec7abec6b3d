#include "hisp/demo/demo.h"

#include <algorithm>
#include <cstdio>
#include <thread>

#include "base/crypto.h"
#include "base/text.h"
#include "certs/key_files.h"
#include "hisp/client/web_client.h"
#include "hisp/command_line/terminal.h"
#include "hisp/demo/child_process.h"
#include "hisp/demo/demo_documents.h"
#include "hisp/demo/demo_mail.h"
#include "hisp/doors/http/paths.h"
#include "hisp/server/signals.h"
#include "net/stream.h"

namespace hisp::demo {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Words = std::vector<std::string>;

struct Site {
    std::string name;
    std::string user_name;
    std::string listen;
    std::string password = to_hex(random_bytes(8));

    std::string domain() const { return name + ".example"; }
    std::string user() const { return user_name + '@' + domain(); }
    std::string url() const { return "https://" + listen; }
    std::string authority() const { return name + "/ca.pem"; }
};

/// A temporary folder, or one that the user named and keeps.
class Workspace {
public:
    explicit Workspace(const std::string& kept) : temporary_(kept.empty()) {
        path_ = fs::absolute(temporary_ ? fs::temp_directory_path() /
                                              ("hisp-demo-" + to_hex(random_bytes(4)))
                                        : fs::path(kept));
        if (std::error_code error; !fs::create_directories(path_, error) &&
                                   (temporary_ || error || !fs::is_empty(path_))) {
            throw Error(Reason::UnusableFile,
                        "The demo needs a new or empty folder, and cannot use {}.", path_.native());
        }
        fs::permissions(path_, fs::perms::owner_all);
    }
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;
    ~Workspace() {
        if (std::error_code ignored; temporary_) {
            fs::remove_all(path_, ignored);
        }
    }

    const fs::path& path() const { return path_; }

private:
    bool temporary_;
    fs::path path_;
};

std::pair<std::string, std::string> two_free_endpoints() {
    net::EventLoop loop;
    const auto any_port = net::Endpoint::try_parse("127.0.0.1:0").value();
    const net::Listener first(loop, any_port, "server.listen");
    const net::Listener second(loop, any_port, "server.listen");
    return {first.endpoint().str(), second.endpoint().str()};
}

void heading(std::string_view text) {
    fmt::print("\n== {}\n", text);
}

void show_command(const Words& arguments) {
    std::string line = "$ hisp";
    for (const auto& word : arguments) {
        line += contains(word, " ") ? " '" + word + "'" : ' ' + word;
    }
    cli::say("{}", line);
}

/// The steps of the demo. Each is a real command, which is shown as it is run.
class Demo {
public:
    explicit Demo(const cli::Call& call)
        : workspace_(call.text("--dir")), settings_(call.all("--set")) {
        std::tie(clinic_.listen, hospital_.listen) = two_free_endpoints();
    }

    void set_up() {
        cli::say("Two HISPs on this machine, in {}", workspace_.path().native());
        heading("1. Each organisation sets up its HISP and a user");
        for (const auto* site : {&clinic_, &hospital_}) {
            Words init{"init", "--domain", site->domain(), "--listen", site->listen};
            for (const auto& setting : settings_) {
                init.insert(init.end(), {"--set", setting});
            }
            run(*site, init);
            run(*site, {"user", "add", site->user(), "--password-stdin", "--role", "admin"});
        }
        heading("2. They federate: each trusts the other's CA and learns its address");
        for (const auto& [site, other] :
             {std::pair(&clinic_, &hospital_), std::pair(&hospital_, &clinic_)}) {
            run(*site, {"anchor", "add", site->domain(), other->authority()});
            run(*site, {"peer", "add", other->domain(), "--url", other->url(), "--tls-ca",
                        other->authority()});
        }
        heading("3. Both servers start");
        start(clinic_);
        start(hospital_);
        show(run(clinic_, {"check", clinic_.user(), hospital_.user()}));
    }

    void exchange_referral() {
        heading("4. Dr Jones sends a referral. It travels signed and encrypted, over TLS");
        create_file(workspace_.path() / "referral.xml", demo_referral, Visibility::OwnerOnly);
        const auto sent = run_as_user(
            clinic_,
            {"send", "--to", hospital_.user(), "--subject", "Cardiology referral", "--text",
             "Please see Pat Sample. The referral note is attached.", "--attach", "referral.xml"});
        const auto id =
            http::parse_target(trim(sent.substr(sent.find("https://")))).value().name.id;
        status_url_ = clinic_.url() + http::status_path({Address::parse(hospital_.user()), id});
        expect_state(id, "accepted");

        heading("5. Dr Smith finds it, reads it and saves the document");
        run_as_user(hospital_, {"inbox"});
        run_as_user(hospital_, {"read", id.str(), "--save", "received"});
        if (read_file(workspace_.path() / "received/referral.xml") != demo_referral) {
            throw Error(Reason::Internal, "The document changed on its way.");
        }
        heading("6. The signed receipt has come back to Dr Jones");
        expect_state(id, "read");
    }

    void fill_mailboxes() {
        heading("7. They exchange a day's mail: letters, a discharge summary and a notification");
        exchange_demo_mail(user_of(clinic_), user_of(hospital_));
        run_as_user(clinic_, {"inbox"});
    }

    void invite() const {
        heading("Both HISPs stay up until you press Ctrl-C");
        cli::say("Sign in with a browser, to the mailbox and the operator console:");
        for (const auto* site : {&clinic_, &hospital_}) {
            cli::say("  {}/  user {}  password {}", site->url(), site->user(), site->password);
        }
        cli::say(
            "The browser warns at first, because each server's certificate is from its own CA.");
        const auto curl = [&](const Site& site) {
            return fmt::format("curl --cacert {} -u {}:{}",
                               (workspace_.path() / site.authority()).native(), site.user(),
                               site.password);
        };
        const auto mailbox = http::messages_path(Address::parse(hospital_.user()));
        fmt::print("\nSend another message:\n");
        cli::say(
            R"(  printf 'From: {}\nTo: {}\nSubject: Hello\n\nHello.\n' | {} -i -H 'Content-Type: message/rfc822' --data-binary @- {})",
            clinic_.user(), hospital_.user(), curl(clinic_), clinic_.url() + mailbox);
        cli::say("List Dr Smith's new messages:");
        cli::say("  {} {}", curl(hospital_), hospital_.url() + mailbox);
        cli::say("See the referral's status:");
        cli::say("  {} -H 'Accept: application/json' {}", curl(clinic_), status_url_);
    }

private:
    static void show(std::string_view output) {
        for (const auto line : split(trim(output), '\n')) {
            cli::say("  {}", line);
        }
    }

    std::string run(const Site& site, Words arguments) {
        arguments.insert(arguments.end(), {"--dir", site.name});
        show_command(arguments);
        std::ignore = std::fflush(stdout);
        auto result = ChildProcess({.arguments = arguments,
                                    .working_directory = workspace_.path(),
                                    .variables = {{"HISP_PASSWORD", site.password}},
                                    .input = site.password + '\n'})
                          .finish();
        if (!result.succeeded) {
            throw Error(Reason::Internal, "That step of the demo failed. {}", trim(result.output));
        }
        return std::move(result.output);
    }

    std::string run_as_user(const Site& site, Words arguments) {
        arguments.insert(arguments.end(), {"--user", site.user()});
        auto output = run(site, std::move(arguments));
        show(output);
        return output;
    }

    void expect_state(const MessageId& id, std::string_view state) {
        const auto output = run_as_user(clinic_, {"status", id.str(), "--to", hospital_.user()});
        if (!cut(output, '\n').first.ends_with(state)) {
            throw Error(Reason::Internal, "The message should be {} by now.", state);
        }
    }

    DemoUser user_of(const Site& site) const {
        const auto authority =
            certs::read_certificates(workspace_.path() / site.authority()).front();
        return {site.user(), site.password, net::Url::parse_base(site.url()),
                net::TlsClient({authority.der()})};
    }

    void start(const Site& site) {
        const Words arguments{"serve", "--dir", site.name};
        show_command(arguments);
        const auto log_file = workspace_.path() / (site.name + ".log");
        servers_.push_back(std::make_unique<ChildProcess>(ChildProcess::Options{
            .arguments = arguments, .working_directory = workspace_.path(), .log_file = log_file}));

        client::WebClient client({});
        const auto user = user_of(site);
        const net::OutboundRequest health{"GET", user.server.appending("/healthz"), user.tls,
                                          net::ChosenBy::Operator};
        for (int tries = 0; tries < 600; ++tries, std::this_thread::sleep_for(50ms)) {
            try {
                if (block_on(client.http.send(health)).status == 200) {
                    return;
                }
            } catch (const Error&) {
                // The server is not listening yet.
            }
        }
        throw Error(Reason::Internal, "The server did not start. {}", trim(read_file(log_file)));
    }

    Workspace workspace_;
    Words settings_;
    Site clinic_{"clinic", "jones"};
    Site hospital_{"hospital", "smith"};
    std::string status_url_;
    std::vector<std::unique_ptr<ChildProcess>> servers_;
};

}  // namespace

void run(const cli::Call& call) {
    const server::Signals signals;
    Demo demo(call);
    demo.set_up();
    demo.exchange_referral();
    demo.fill_mailboxes();
    if (!call.has("--exit")) {
        demo.invite();
        std::ignore = std::fflush(stdout);
        signals.wait();
    }
}

}  // namespace hisp::demo
