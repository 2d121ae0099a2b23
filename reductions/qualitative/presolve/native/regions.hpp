// The least regions in which some facts of RCC hold, and the cycles by which further facts hold there too.
//
// The space has pairs of twin cells, which share a border point. Each region starts with a cell of its own pair. Two
// that overlap share a cell of a new pair, and two that touch take one twin each. A whole takes the cells of its parts,
// and their twins too if the part lies inside it. Pairs are numbered depth first, so that a region is a few runs of
// cells however deep the nesting is (interval labelling, Agrawal, Borgida and Jagadish 1989).
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "lists.hpp"

namespace closure {

enum Fact { TOUCHES = 1, OVERLAPS = 2, PART = 4, INSIDE = 8, HAS_PART = 16, HAS_INSIDE = 32 };

struct Link {
    int one, other, facts;
};

class Regions {
public:
    // The cells on one side of the pairs from `start` up to `end`.
    struct Run {
        int start, end;
        bool operator<(const Run& other) const { return start < other.start; }
    };

    using Runs = Span<Run>;

    // No node will have more links than its degree.
    explicit Regions(const std::vector<int>& degrees)
        : parts_(degrees),
          wholes_(degrees),
          contacts_(degrees),
          given_(degrees),
          own_(degrees.size()),
          group_(degrees.size()),
          came_from_(2 * degrees.size(), UNSEEN) {}

    void build(const std::vector<Link>& links) {
        for (auto* lists : {&parts_, &wholes_, &contacts_}) lists->clear();
        given_.clear();
        for (auto [one, other, facts] : links) {
            if (facts & PART) nest(one, other, facts & INSIDE);
            if (facts & HAS_PART) nest(other, one, facts & HAS_INSIDE);
            if (facts & (PART | HAS_PART) || !facts) continue;
            contacts_.add(one, {other, !(facts & OVERLAPS)});
            contacts_.add(other, {one, !(facts & OVERLAPS)});
        }
        origins_.clear();
        runs_.clear();
        bounds_.assign(1, 0);
        each_component();
    }

    int pairs() const { return int(origins_.size()); }

    Runs runs(int node, int side) const {
        const size_t* bounds = &bounds_[2 * group_[node] + side];
        return {runs_.data() + bounds[0], runs_.data() + bounds[1]};
    }

    // All that holds between the regions of one of the links. Contact takes longer to find than parthood, and is
    // left as the link gives it unless it is `asked` for.
    int facts(const Link& link, int asked) const {
        auto [x, y, given] = link;
        if (group_[x] == group_[y]) return TOUCHES | OVERLAPS | PART | HAS_PART;
        const bool forward = group_[x] < group_[y];  // A part is finished before its whole.
        const int part = forward ? x : y, whole = forward ? y : x;
        if (has(whole, own_[part], 0)) {
            const bool inside = has(whole, own_[part], 1);
            return TOUCHES | OVERLAPS | (forward ? PART | inside * INSIDE : HAS_PART | inside * HAS_INSIDE);
        }
        if (given & OVERLAPS || (asked && meeting(x, y, 0).pair >= 0)) return TOUCHES | OVERLAPS;
        return given & TOUCHES || (asked & TOUCHES && meeting(x, y, 1).pair >= 0) ? TOUCHES : 0;
    }

    // A walk along links from x to y, or back, whose composition gives the strongest of these facts of x and y.
    std::vector<int> walk(int x, int y, int facts) {
        if (facts & (PART | INSIDE)) return descent(y, own_[x], bool(facts & INSIDE));
        if (facts & (HAS_PART | HAS_INSIDE)) return descent(x, own_[y], bool(facts & HAS_INSIDE));
        int twin = !(facts & OVERLAPS);
        auto [pair, side] = meeting(x, y, twin);
        std::vector<int> down = descent(x, pair, side), up = descent(y, pair, side ^ twin);
        down.insert(down.end(), up.rbegin() + (up.back() == down.back()), up.rend());
        return down;
    }

    // How many steps all walks have taken to find.
    size_t effort() const { return effort_; }

private:
    static constexpr int UNSEEN = -2;

    struct Neighbour {
        int node;
        bool twin;  // For a part or a whole: the part lies inside. For a contact: the two only touch.
    };

    // The regions that have a cell of a pair to begin with: `one` has side 0, and `other` the side `twin`.
    struct Origin {
        int one, other;
        bool twin;
    };

    struct Cell {
        int pair, side;
    };

    void nest(int part, int whole, bool inside) {
        parts_.add(whole, {part, inside});
        wholes_.add(part, {whole, inside});
    }

    // The first run that ends after the pair.
    static const Run* after(Runs runs, int pair) {
        const Run* first = runs.first;  // A binary search without branches, which could not be predicted.
        for (auto size = runs.last - first; size > 0; size /= 2)
            first += (size + 1) / 2 * (first[size / 2].end <= pair);
        return first;
    }

    bool has(int node, int pair, int side) const {
        Runs all = runs(node, side);
        const Run* run = after(all, pair);
        return run != all.last && run->start <= pair;
    }

    // A cell of x that y has, or whose twin it has. Late pairs are preferred, as they lie the least deep.
    Cell meeting(int x, int y, int twin) const {
        for (int side : {0, 1}) {
            Runs few = runs(x, side), many = runs(y, side ^ twin);
            if (few.last - few.first > many.last - many.first) std::swap(few, many);
            for (const Run* run = few.last; run-- != few.first;)
                if (const Run* met = after(many, run->start); met != many.last && met->start < run->end)
                    return {std::min(run->end, met->end) - 1, side};
        }
        return {-1, 0};
    }

    // From a region down to the part that its cell came from, by breadth-first search up from the cell's origin.
    std::vector<int> descent(int node, int pair, int side) {
        queue_.clear();
        auto reach = [&](int state, int from) {
            if (came_from_[state] == UNSEEN) came_from_[state] = from, queue_.push_back(state);
        };
        reach(2 * origins_[pair].one, -1);
        reach(2 * origins_[pair].other + origins_[pair].twin, -1);
        for (size_t next = 0; came_from_[2 * node + side] == UNSEEN; ++next) {
            assert(next < queue_.size());
            const int state = queue_[next];
            for (auto [whole, inside] : wholes_[state / 2])
                for (int flip = 0; flip <= int(inside); ++flip) reach(2 * whole + ((state & 1) ^ flip), state);
        }
        std::vector<int> path;
        for (int state = 2 * node + side; state >= 0; state = came_from_[state]) path.push_back(state / 2);
        for (int state : queue_) came_from_[state] = UNSEEN;
        effort_ += queue_.size();
        return path;
    }

    // Gabow's path-based search for strongly connected components, whose regions are equal. Parts are finished first.
    void each_component() {
        const int nodes = int(own_.size());
        std::fill(group_.begin(), group_.end(), -1);
        std::vector<int> place(nodes, -1), open, starts, roots(nodes);
        std::vector<std::pair<int, const Neighbour*>> path;
        auto enter = [&](int node) {
            starts.push_back(place[node] = int(open.size()));
            open.push_back(node);
            path.push_back({node, parts_[node].first});
        };
        std::iota(roots.begin(), roots.end(), 0);
        std::stable_partition(roots.begin(), roots.end(), [&](int node) { return wholes_[node].empty(); });
        for (int root : roots) {
            if (place[root] < 0) enter(root);
            while (!path.empty()) {
                auto [node, next] = path.back();
                if (next != parts_[node].last) {
                    int part = path.back().second++->node;
                    if (place[part] < 0) enter(part);
                    while (group_[part] < 0 && starts.back() > place[part]) starts.pop_back();
                    continue;
                }
                path.pop_back();
                if (starts.back() != place[node]) continue;
                fill(&open[place[node]], open.data() + open.size());
                open.resize(place[node]);
                starts.pop_back();
            }
        }
    }

    void fill(const int* first, const int* last) {
        const int group = int(bounds_.size() / 2), start = pairs();
        for (const int* node = first; node != last; ++node) {
            group_[*node] = group;
            own_[*node] = pairs();
            origins_.push_back({*node, *node, false});
            for (auto [other, twin] : contacts_[*node]) {
                if (group_[other] >= 0) continue;
                given_.add(other, {pairs(), twin});
                origins_.push_back({*node, other, twin});
            }
            for (auto [pair, side] : given_[*node]) found_[side].push_back({pair, pair + 1});
        }
        found_[0].push_back({start, pairs()});
        bool inside_itself = false;
        for (const int* node = first; node != last; ++node)
            for (auto [part, inside] : parts_[*node]) {
                inside_itself |= inside && group_[part] == group;
                if (group_[part] == group) continue;
                for (int side : {0, 1})
                    for (int flip = 0; flip <= int(inside); ++flip)
                        for (Run run : runs(part, side)) found_[side ^ flip].push_back(run);
            }
        if (inside_itself) {
            found_[0].insert(found_[0].end(), found_[1].begin(), found_[1].end());
            found_[1] = found_[0];
        }
        for (int side : {0, 1}) store(found_[side]);
    }

    void store(std::vector<Run>& found) {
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

    Lists<Neighbour> parts_, wholes_, contacts_;
    Lists<Cell> given_;             // By node: its cells in the pairs that others have numbered.
    std::vector<int> own_, group_;  // By node: its own pair, and its component.
    std::vector<Origin> origins_;   // By pair.
    std::vector<Run> runs_, found_[2];
    std::vector<size_t> bounds_;  // Where the runs of each side of each component start.
    std::vector<int> came_from_, queue_;
    size_t effort_ = 0;
};

}  // namespace closure
