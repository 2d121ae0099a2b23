// The next decision: the variable most active in recent conflicts, with the sign that it last had.
#pragma once

#include <vector>

#include "trail.hpp"

namespace order {

class Branching {
public:
    explicit Branching(int variables) : activity_(variables), last_(variables), heap_(variables), places_(variables) {
        for (int v = 0; v < variables; ++v) {
            heap_[v] = places_[v] = v;
            last_[v] = 2 * v;
        }
    }

    void bump(int v, double weight) {
        activity_[v] += weight * step_;
        if (places_[v] != ABSENT) rise(v, places_[v]);
    }

    bool is_active(int v) const { return activity_[v] >= ACTIVE * step_; }

    void decay() {
        step_ /= DECAY;
        if (step_ < 1e100) return;
        for (double& activity : activity_) activity /= step_;
        step_ = 1;
    }

    void undone(Literal literal) {
        int v = variable(literal);
        last_[v] = literal;
        if (places_[v] != ABSENT) return;
        heap_.push_back(v);
        rise(v, int(heap_.size()) - 1);
    }

    // NO_LITERAL if all variables are assigned.
    Literal pick(const Trail& trail) {
        while (!heap_.empty()) {
            int top = heap_.front(), bottom = heap_.back();
            heap_.pop_back();
            places_[top] = ABSENT;
            if (!heap_.empty()) sink(bottom);
            if (trail.is_open(last_[top])) return last_[top];
        }
        return NO_LITERAL;
    }

private:
    static constexpr double DECAY = 0.98, ACTIVE = 0.03;
    static constexpr int ABSENT = -1;

    void put(int v, int place) {
        heap_[place] = v;
        places_[v] = place;
    }

    void rise(int v, int place) {
        for (int parent; place && activity_[heap_[parent = (place - 1) / 2]] < activity_[v]; place = parent)
            put(heap_[parent], place);
        put(v, place);
    }

    void sink(int v) {
        size_t place = 0;
        for (size_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
            child += child + 1 < heap_.size() && activity_[heap_[child + 1]] > activity_[heap_[child]];
            if (activity_[heap_[child]] <= activity_[v]) break;
            put(heap_[child], int(place));
        }
        put(v, int(place));
    }

    std::vector<double> activity_;
    double step_ = 1;
    Literals last_;
    std::vector<int> heap_, places_;
};

}  // namespace order
