// Min-conflicts local search (Minton et al. 1992) for networks of intervals. A constraint that stays broken gains
// weight, as in breakout (Morris 1993), and the weights are smoothed, as in SAPS (Hutter, Tompkins and Hoos 2002).
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

#include "intervals.hpp"

namespace intervals {

class LocalSearch {
public:
    // Each interval starts before it ends, and no constraint joins a node to itself.
    LocalSearch(std::vector<Interval> start, const std::vector<Constraint>& constraints)
        : intervals_(std::move(start)),
          arcs_(intervals_.size()),
          constraints_(constraints),
          weights_(constraints.size(), WEIGHT),
          places_(constraints.size(), HOLDS) {
        for (int number = 0; number < int(constraints.size()); ++number) {
            const auto [one, other, label] = constraints[number];
            arcs_[one].push_back({other, number, forbidden(label)});
            arcs_[other].push_back({one, number, forbidden(converse(label))});
        }
        spread_out();
        for (int node = 0; node < int(arcs_.size()); ++node) judge(node);
    }

    const std::vector<Interval>& intervals() const { return intervals_; }
    const std::vector<int>& broken() const { return broken_; }

    // Until nothing is broken, or it gives up. `poll` is called now and then, and may throw to end the search.
    //
    // It goes on while it makes progress, but takes only a fraction of the time that a backend would. That is linear
    // for the encoding, and then cubic.
    void run(const std::function<void()>& poll) {
        const double size = double(constraints_.size()), budget = size * (LINEAR_WORK + size * size * CUBIC_WORK);
        double record = double(broken_.size()), deadline = work_ + PATIENCE, next_poll = 0;
        while (!broken_.empty()) {
            if (double(broken_.size()) <= record * PROGRESS) {
                record = double(broken_.size());
                deadline = work_ * EXTENSION + PATIENCE;
            }
            if (work_ > std::min(deadline, budget)) return;
            if (work_ > next_poll) {
                poll();
                next_poll = work_ + POLL_INTERVAL;
            }
            step();
        }
    }

private:
    static constexpr int HOLDS = -1;
    static constexpr Value TOP = Value{1} << 62;

    // Noise is far below a raise, and breaks ties. A cost has the slot in its low bits.
    static constexpr Value WEIGHT = 4000, RAISE = 500, NOISE = 31, SLOTS = 1 << 22;
    static constexpr size_t SMOOTHINGS = 5;  // For each time that all constraints could have been raised once.

    // Work is counted in cells, each a place for an interval whose cost is worked out.
    static constexpr double LINEAR_WORK = 5000, CUBIC_WORK = 1e-3, PATIENCE = 1e8, POLL_INTERVAL = 1e7;
    static constexpr double PROGRESS = 0.9, EXTENSION = 1.5;

    struct Arc {
        int neighbour, constraint;
        unsigned forbidden;
    };

    size_t below(size_t bound) { return size_t((random_() >> 32) * bound >> 32); }

    // The work of a move.
    double cells(int node) const {
        const double slots = 4.0 * double(arcs_[node].size()) + 1;
        return slots * slots / 2 + 100;
    }

    // One of two nodes, so that both get the same work.
    int either(int one, int other) {
        return double(random_()) * 0x1p-64 * (cells(one) + cells(other)) < cells(other) ? one : other;
    }

    void step() {
        const Constraint& broken = constraints_[broken_[below(broken_.size())]];
        const int node = either(broken.one, broken.other);
        work_ += cells(node);
        if (cells(node) < PATIENCE) move(node);  // So a hub's slots also stay below SLOTS.
        for (const Arc& arc : arcs_[node]) {
            if (places_[arc.constraint] == HOLDS) continue;
            weights_[arc.constraint] += RAISE;
            ++raised_;
        }
        if (raised_ * SMOOTHINGS < weights_.size()) return;
        for (Value& weight : weights_) weight = WEIGHT + (weight - WEIGHT) * 7 / 10;
        raised_ = 0;
    }

    // The endpoints of the neighbours are marks. An endpoint has an even slot in each gap, and an odd one on each mark.
    void move(int node) {
        mark(arcs_[node]);
        const auto [first, last] = cheapest_slots(arcs_[node]);
        if (is_narrow(first) || is_narrow(last)) {  // Making room waits until the lost moves have cost as much.
            if ((lost_work_ += cells(node)) > sorting_work()) spread_out();
            return;
        }
        Interval found{value_in(first), value_in(last)};
        if (found[0] == found[1]) ++found[1];
        intervals_[node] = {std::min(found[0], found[1]), std::max(found[0], found[1])};
        judge(node);
    }

    void mark(const std::vector<Arc>& arcs) {
        sorted_.clear();
        for (const Arc& arc : arcs)
            for (Value value : intervals_[arc.neighbour]) sorted_.push_back({value, int(sorted_.size())});
        std::sort(sorted_.begin(), sorted_.end(), [](auto one, auto other) { return one.first < other.first; });
        marks_.assign(1, 0);
        slots_.resize(sorted_.size());
        for (const auto& [value, end] : sorted_) {
            if (value != marks_.back()) marks_.push_back(value);
            slots_[end] = 2 * int(marks_.size()) - 3;
        }
        marks_.push_back(TOP);
    }

    // The start sweeps through its slots, and crosses into new zones. From the start's slot on, the sums of `changes_`
    // are the costs of the end's slots.
    std::array<int, 2> cheapest_slots(const std::vector<Arc>& arcs) {
        const int slots = 2 * int(marks_.size()) - 3;
        changes_.assign(slots + 1, 0);
        noise_.resize(slots + 8);
        for (int k = 0; k < slots; k += 8)
            for (std::uint64_t bits = random_(), byte = 0; byte < 8; ++byte)
                noise_[k + byte] = bits >> 8 * byte & NOISE;
        auto cross = [&](int arc, int zone, int slot) {
            const unsigned both = arcs[arc].forbidden << ZONES >> ZONES * zone;
            const int from = slots_[2 * arc], to = slots_[2 * arc + 1];
            const int starts[ZONES] = {0, from, from + 1, to, to + 1};
            const Value weight = weights_[arcs[arc].constraint];
            for (int k = 0, before = 0; k < ZONES; ++k) {
                const int more = int(both >> (ZONES + k) & 1) - int(both >> k & 1);
                changes_[std::max(starts[k], slot)] += (more - std::exchange(before, more)) * weight;
            }
        };
        for (int arc = 0; arc < int(arcs.size()); ++arc) cross(arc, 0, 0);
        Value least = std::numeric_limits<Value>::max();
        int first = 0;
        auto entered = sorted_.begin(), left = entered;
        for (int slot = 0; slot < slots; ++slot) {
            for (; entered != sorted_.end() && slots_[entered->second] == slot; ++entered)
                cross(entered->second / 2, 1 + 2 * (entered->second & 1), slot);
            for (; left != entered && slots_[left->second] < slot; ++left)
                cross(left->second / 2, 2 + 2 * (left->second & 1), slot);
            Value cost = slot & 1 ? changes_[slot] : 0, best = std::numeric_limits<Value>::max();
            for (int end = slot + (slot & 1); end < slots; ++end) {
                cost += changes_[end];
                best = std::min(best, (cost + noise_[end]) * SLOTS + end);
            }
            best += Value(random_() & NOISE) * SLOTS;
            first = best < least ? slot : first;
            least = std::min(least, best);
            changes_[slot + 1] += changes_[slot];
        }
        return {first, int(least % SLOTS)};
    }

    bool is_narrow(int slot) const { return slot % 2 == 0 && marks_[slot / 2 + 1] - marks_[slot / 2] < 4; }

    Value value_in(int slot) {
        const Value low = marks_[slot / 2], high = marks_[slot / 2 + 1];
        return slot & 1 ? high : low + 1 + Value(random_() % std::uint64_t(high - low - 2));
    }

    void judge(int node) {
        const Interval& own = intervals_[node];
        assert(0 < own[0] && own[0] < own[1] && own[1] < TOP);
        for (const Arc& arc : arcs_[node]) {
            const bool is_broken = breaks(arc.forbidden, own, intervals_[arc.neighbour]);
            int& place = places_[arc.constraint];
            if (is_broken && place == HOLDS) {
                place = int(broken_.size());
                broken_.push_back(arc.constraint);
            } else if (!is_broken && place != HOLDS) {
                places_[broken_[place] = broken_.back()] = place;
                broken_.pop_back();
                place = HOLDS;
            }
        }
    }

    // Gives the endpoints even gaps, in the same order.
    void spread_out() {
        std::vector<Value*> ends;
        for (Interval& interval : intervals_) ends.insert(ends.end(), {&interval[0], &interval[1]});
        std::sort(ends.begin(), ends.end(), [](Value* one, Value* other) { return *one < *other; });
        const Value gap = TOP / Value(ends.size() + 1);
        Value rank = 0, last = 0;
        for (Value* end : ends) {
            rank += !rank || *end != last;
            last = std::exchange(*end, rank * gap);
        }
        work_ += sorting_work();
        lost_work_ = 0;
    }

    double sorting_work() const { return 100.0 * double(intervals_.size()); }

    std::vector<Interval> intervals_;
    std::vector<std::vector<Arc>> arcs_;
    const std::vector<Constraint>& constraints_;
    std::vector<Value> weights_;
    std::vector<int> broken_, places_;  // The broken constraints, and where each constraint is among them.
    size_t raised_ = 0;
    double work_ = 0, lost_work_ = 0;
    Random random_;

    std::vector<std::pair<Value, int>> sorted_;  // The neighbours' endpoints, of which arc k has 2k and 2k + 1.
    std::vector<Value> marks_, changes_, noise_;
    std::vector<int> slots_;
};

}  // namespace intervals
