// The binary heap of VSIDS, highest score first. A variable keeps its score while it is out of the heap.
#pragma once

#include <cassert>
#include <numeric>
#include <vector>

namespace order {

class Heap {
public:
    explicit Heap(int variables) : scores_(variables), items_(variables) {
        std::iota(items_.begin(), items_.end(), 0);
        places_ = items_;
    }

    bool empty() const { return items_.empty(); }
    double score(int v) const { return scores_[v]; }

    void raise(int v, double amount) {
        scores_[v] += amount;
        if (places_[v] != ABSENT) rise(v, places_[v]);
    }

    void divide(double divisor) {
        for (double& score : scores_) score /= divisor;
    }

    void insert(int v) {
        if (places_[v] != ABSENT) return;
        items_.push_back(v);
        rise(v, int(items_.size()) - 1);
    }

    int pop() {
        assert(!empty() && places_[items_.front()] == 0);
        int top = items_.front(), bottom = items_.back();
        items_.pop_back();
        places_[top] = ABSENT;
        if (!items_.empty()) sink(bottom);
        return top;
    }

private:
    static constexpr int ABSENT = -1;

    void put(int v, int place) {
        items_[place] = v;
        places_[v] = place;
    }

    void rise(int v, int place) {
        for (int parent; place && scores_[items_[parent = (place - 1) / 2]] < scores_[v]; place = parent)
            put(items_[parent], place);
        put(v, place);
    }

    void sink(int v) {
        size_t place = 0;
        for (size_t child; (child = 2 * place + 1) < items_.size(); place = child) {
            child += child + 1 < items_.size() && scores_[items_[child + 1]] > scores_[items_[child]];
            if (scores_[items_[child]] <= scores_[v]) break;
            put(items_[child], int(place));
        }
        put(v, int(place));
    }

    std::vector<double> scores_;
    std::vector<int> items_, places_;
};

}  // namespace order
