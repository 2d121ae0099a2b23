// Sets of numbers as sorted runs, all in one array (interval labelling, Agrawal, Borgida and Jagadish 1989).
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "lists.hpp"

namespace closure {

// The numbers from `start` up to `end`.
struct Run {
    int start, end;
    bool operator<(const Run& other) const { return start < other.start; }
};

class RunSets {
public:
    bool empty() const { return bounds_.size() == 1; }

    void clear() {
        runs_.clear();
        bounds_.resize(1);
    }

    // The next set is the union of these runs, which are used up.
    void add(std::vector<Run>& found) {
        std::sort(found.begin(), found.end());
        for (Run run : found) {
            if (runs_.size() > bounds_.back() && run.start <= runs_.back().end)
                runs_.back().end = std::max(runs_.back().end, run.end);
            else
                runs_.push_back(run);
        }
        bounds_.push_back(runs_.size());
        found.clear();
    }

    Span<Run> operator[](int set) const { return {runs_.data() + bounds_[set], runs_.data() + bounds_[set + 1]}; }

    static bool has(Span<Run> runs, int number) {
        const Run* run = after(runs, number);
        return run != runs.last && run->start <= number;
    }

    // A high number that both have, or -1.
    static int common(Span<Run> few, Span<Run> many) {
        if (few.last - few.first > many.last - many.first) std::swap(few, many);
        for (const Run* run = few.last; run-- != few.first;)
            if (const Run* met = after(many, run->start); met != many.last && met->start < run->end)
                return std::min(run->end, met->end) - 1;
        return -1;
    }

private:
    // The first run that ends after the number.
    static const Run* after(Span<Run> runs, int number) {
        const Run* first = runs.first;  // A binary search without branches, which could not be predicted.
        for (auto size = runs.last - first; size > 0; size /= 2)
            first += (size + 1) / 2 * (first[size / 2].end <= number);
        return first;
    }

    std::vector<Run> runs_;
    std::vector<size_t> bounds_{0};
};

}  // namespace closure
