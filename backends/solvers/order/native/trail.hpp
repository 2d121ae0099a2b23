// Literals, and the partial assignment in the order in which it was made.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

namespace order {

// Variable v has the literals 2v and 2v + 1, each the negation of the other.
using Literal = int;
using Literals = std::vector<Literal>;
constexpr Literal NO_LITERAL = -1;

inline int variable(Literal literal) { return literal >> 1; }
inline Literal negated(Literal literal) { return literal ^ 1; }
// As the IR writes it.
inline int number(Literal literal) { return literal & 1 ? -variable(literal) - 1 : variable(literal) + 1; }

// Why a literal holds: the place of a clause, or one of the two constants.
using Reason = int;
constexpr Reason GIVEN = -1;    // A decision, an assumption or a unit clause.
constexpr Reason BY_PATH = -2;  // Transitivity. The path is looked for only if a conflict needs it.

class Trail {
public:
    struct Origin {
        int level;
        int place;
        Reason reason;
    };

    explicit Trail(int variables) : values_(2 * size_t(variables)), origins_(variables), literals_(variables) {}

    bool holds(Literal literal) const { return values_[literal] == Value::yes; }
    bool fails(Literal literal) const { return values_[literal] == Value::no; }
    bool is_open(Literal literal) const { return values_[literal] == Value::open; }
    bool all_fail(const Literals& literals) const {
        return std::all_of(literals.begin(), literals.end(), [&](Literal literal) { return fails(literal); });
    }
    const Origin& origin(Literal literal) const { return origins_[variable(literal)]; }

    int size() const { return size_; }
    Literal operator[](int place) const { return literals_[place]; }
    int level() const { return int(starts_.size()); }
    int start_of_level() const { return starts_.back(); }

    // The first literal of each level that has one.
    Literals decisions() const {
        Literals found;
        for (int start : starts_)
            if (start < size_) found.push_back(literals_[start]);
        return found;
    }

    void open_level() { starts_.push_back(size_); }

    void assign(Literal literal, Reason reason) {
        assert(is_open(literal));
        values_[literal] = Value::yes;
        values_[negated(literal)] = Value::no;
        origins_[variable(literal)] = {level(), size_, reason};
        literals_[size_++] = literal;
    }

    template <class Callback>
    void undo_to(int level, Callback undone) {
        assert(level < this->level());
        while (size_ > starts_[level]) {
            Literal literal = literals_[--size_];
            values_[literal] = values_[negated(literal)] = Value::open;
            undone(literal);
        }
        starts_.resize(level);
    }

private:
    enum class Value : std::uint8_t { open, yes, no };

    std::vector<Value> values_;
    std::vector<Origin> origins_;
    Literals literals_;
    int size_ = 0;
    std::vector<int> starts_;
};

}  // namespace order
