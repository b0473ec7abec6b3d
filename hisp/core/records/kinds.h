#pragma once

#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

/// Protocols, kinds of job and kinds of hook are declared by the folders that implement them, so
/// that the core holds no list of doors.
namespace hisp::core {

/// The stored name of one kind. A newer server may have stored a name that this one does not know.
template <class Kind>
class KindName {
public:
    KindName() = default;
    explicit KindName(std::string_view name) : name_(name) {}

    static std::optional<KindName> try_parse(std::string_view name) { return KindName(name); }
    const std::string& str() const { return name_; }

    auto operator<=>(const KindName&) const = default;

private:
    std::string name_;
};

/// Returns every kind of this type that the program has declared. The map does not change once
/// main() runs.
template <class Kind>
std::map<KindName<Kind>, const Kind*>& declared_kinds() {
    static std::map<KindName<Kind>, const Kind*> kinds;
    return kinds;
}

/// Finds the kind with that name. The result is null if this program has no such kind.
template <class Kind>
const Kind* find_kind(const KindName<Kind>& name) {
    const auto found = declared_kinds<Kind>().find(name);
    return found != declared_kinds<Kind>().end() ? found->second : nullptr;
}

/// A constant at namespace scope that makes its kind known, to commands as well as to the server.
template <class Kind>
class Declared : public Kind {
public:
    explicit Declared(Kind kind) : Kind(std::move(kind)) {
        if (!declared_kinds<Kind>().emplace(this->name, this).second) {
            throw std::logic_error("two kinds have the name " + this->name.str());
        }
    }
    Declared(const Declared&) = delete;
    Declared& operator=(const Declared&) = delete;
    ~Declared() = default;
};

}  // namespace hisp::core
