// Conflict analysis: the clause of the first unique implication point, and the constraints behind a refutation.
//
// A cause is an edge with some of the relations that it has lost. Reasons are explained lazily, and by as few lost
// relations as will do, as in lazy clause generation (Ohrimenko, Stuckey and Codish 2009).
#pragma once

#include <algorithm>
#include <cassert>
#include <utility>
#include <vector>

#include "clauses.hpp"
#include "closure.hpp"

namespace closure {

template <class Label>
class Analysis {
public:
    using Clause = typename Clauses<Label>::Clause;
    using Step = typename Closure<Label>::Step;

    struct Learnt {
        Clause clause;
        int level;  // Where the clause becomes unit.
    };

    Analysis(const Closure<Label>& closure, Clauses<Label>& clauses)
        : closure_(closure), algebra_(closure.algebra()), trail_(closure.trail()), clauses_(clauses) {}

    // The edges of the last conflict, including those that were resolved away.
    const std::vector<Arc>& involved() const { return involved_; }

    Learnt learn() {
        assert(closure_.level() > 0);
        start();
        int place = int(trail_.size());
        for (;;) {
            assert(pending_ > 0);
            do --place;
            while (!needed(trail_[place]));
            if (--pending_ == 0) break;
            resolve(place);
        }
        minimise(place);
        return learnt(trail_[place].edge);
    }

    // After a conflict at level 0. The learnt clauses may rest on any step that an earlier analysis met there.
    std::vector<int> refutation() {
        assert(closure_.level() == 0);
        start();
        for (size_t arc = 0; arc < marks_.size(); ++arc) marks_[arc].needed |= marks_[arc].relied_on;
        for (int place = int(trail_.size()); place--;)
            if (needed(trail_[place])) resolve(place);
        return constraints_;
    }

    // Clauses are about to be dropped, so the steps of level 0 that they forced are explained while that is possible.
    void secure_root() {
        marks_.resize(closure_.graph().arcs());
        for (; secured_ < trail_.size(); ++secured_)
            if (const Step& step = trail_[secured_]; step.reason.first == Reason::CLAUSE)
                for (const auto& literal : clauses_[step.reason.second].literals)
                    if (literal.edge != step.edge) marks_[literal.edge].relied_on |= literal.label;
    }

private:
    struct Mark {
        Label needed{};     // Lost relations that the present analysis has yet to resolve, or keeps.
        Label relied_on{};  // Relations lost at level 0, and so left out of some learnt clause.
        bool involved = false;
    };

    struct Cause {
        Arc edge;
        Label lost;
    };

    Label needed(const Step& step) const { return marks_[step.edge].needed & step.removed; }

    template <class Visit>
    void each_step(Arc edge, Visit visit) const {
        for (int place = closure_.latest(edge); place >= 0; place = trail_[place].earlier) visit(trail_[place], place);
    }

    void start() {
        marks_.resize(closure_.graph().arcs());
        for (Arc edge : involved_) marks_[edge] = {{}, marks_[edge].relied_on, false};
        involved_.clear();
        pending_ = 0;
        auto [edge, reason, allowed] = closure_.conflict();
        need({edge, allowed});
        need_causes(edge, algebra_.anything() - allowed, reason, int(trail_.size()));
    }

    void resolve(int place) {
        const Step& step = trail_[place];
        Label lost = needed(step);
        marks_[step.edge].needed = marks_[step.edge].needed - lost;
        need_causes(step.edge, lost, step.reason, place);
    }

    void need_causes(Arc edge, Label lost, Reason reason, int place) {
        if (reason.first == Reason::CONSTRAINT) constraints_.push_back(reason.second);
        if (reason.first == Reason::CLAUSE) clauses_[reason.second].used = true;
        for (const Cause& cause : causes(edge, lost, reason, place)) need(cause);
    }

    void need(const Cause& cause) {
        assert(!(cause.lost & closure_.label(cause.edge)));
        Mark& mark = marks_[cause.edge];
        if (cause.lost.within(mark.needed)) return;
        each_step(cause.edge, [&](const Step& step, int) {
            Label lost = cause.lost & step.removed;
            if (!lost) return;
            if (step.level == 0 && closure_.level() > 0) return void(mark.relied_on |= lost);
            pending_ += step.level == closure_.level() && !needed(step);
            mark.needed |= lost;
        });
        if (mark.needed && !std::exchange(mark.involved, true)) involved_.push_back(cause.edge);
    }

    // Why the edge lost these relations, by what stands on the trail before `place`.
    const std::vector<Cause>& causes(Arc edge, Label lost, Reason reason, int place) {
        assert(reason.first != Reason::DECISION);
        causes_.clear();
        if (reason.first == Reason::CLAUSE) {
            for (const auto& literal : clauses_[reason.second].literals)
                if (literal.edge != edge) causes_.push_back({literal.edge, literal.label});
        } else if (reason.first >= 0) {
            // The table obeys the cycle law, so composing backwards gives the relations that would have been support.
            Side first = side(reason.first, place), second = side(closure_.graph().reverse(reason.second), place);
            if (first.place < second.place) {
                std::swap(first, second);
                lost = algebra_.converse(lost);
            }
            Label on_first = algebra_.compose(lost, second.label) | first.free;
            add_cause(first.arc, on_first);
            add_cause(second.arc, algebra_.compose(algebra_.converse(lost), algebra_.anything() - on_first));
        }
        return causes_;
    }

    // An arc towards the middle node of a triangle, as it was at some place on the trail.
    struct Side {
        Arc arc;
        int place;    // Of its last step until then.
        Label label;  // Its label then.
        Label free;   // The relations that it had lost, and that add nothing to the learnt clause.
    };

    Side side(Arc arc, int place) const {
        Arc edge = std::min(arc, closure_.graph().reverse(arc));
        Side found{arc, -1, closure_.label(edge), {}};
        each_step(edge, [&](const Step& step, int at) {
            if (at >= place) return void(found.label |= step.removed);
            found.place = std::max(found.place, at);
            found.free |= step.level == 0 && closure_.level() > 0 ? step.removed : needed(step);
        });
        if (edge == arc) return found;
        return {arc, found.place, algebra_.converse(found.label), algebra_.converse(found.free)};
    }

    void add_cause(Arc arc, Label lost) {
        Arc back = closure_.graph().reverse(arc);
        causes_.push_back(arc < back ? Cause{arc, lost} : Cause{back, algebra_.converse(lost)});
    }

    // Drops the lost relations whose causes are in the clause too.
    void minimise(int uip) {
        std::vector<Cause> implied;
        for (Arc edge : involved_)
            each_step(edge, [&](const Step& step, int place) {
                if (place != uip && needed(step) && is_implied(place, needed(step), 0))
                    implied.push_back({edge, step.removed});
            });
        for (auto [edge, lost] : implied) marks_[edge].needed = marks_[edge].needed - lost;
    }

    bool is_implied(int place, Label lost, int depth) {
        const Step& step = trail_[place];
        if (step.reason.first == Reason::DECISION || depth > MAX_DEPTH) return false;
        if (depth && step.reason.first == Reason::CLAUSE) return false;
        const size_t start = stack_.size();
        for (const Cause& cause : causes(step.edge, lost, step.reason, place))
            stack_.push_back({cause.edge, cause.lost - marks_[cause.edge].needed});
        bool implied = true;
        for (size_t k = start; implied && k < stack_.size(); ++k) {
            const Cause cause = stack_[k];
            if (!cause.lost) continue;
            each_step(cause.edge, [&](const Step& earlier, int at) {
                Label left = cause.lost & earlier.removed;
                if (left && earlier.level == 0) marks_[cause.edge].relied_on |= left;
                if (left && earlier.level > 0) implied = implied && is_implied(at, left, depth + 1);
            });
        }
        stack_.resize(start);
        return implied;
    }

    Learnt learnt(Arc asserted) {
        Learnt found{{{{asserted, marks_[asserted].needed}}, 0}, 0};
        auto& literals = found.clause.literals;
        levels_.clear();
        for (Arc edge : involved_) {
            if (edge == asserted || !marks_[edge].needed) continue;
            int level = 0;
            each_step(edge, [&](const Step& step, int) { level = std::max(level, needed(step) ? step.level : 0); });
            levels_.push_back(level);
            literals.push_back({edge, marks_[edge].needed});
            if (level > found.level) std::swap(literals[1], literals.back());
            found.level = std::max(found.level, level);
        }
        std::sort(levels_.begin(), levels_.end());
        found.clause.lbd = 1 + int(std::unique(levels_.begin(), levels_.end()) - levels_.begin());
        return found;
    }

    static constexpr int MAX_DEPTH = 3;

    const Closure<Label>& closure_;
    const Algebra<Label>& algebra_;
    const std::vector<Step>& trail_;
    Clauses<Label>& clauses_;

    std::vector<Mark> marks_;  // By edge.
    int pending_ = 0;          // The needed steps of the last level.
    size_t secured_ = 0;
    std::vector<Arc> involved_;
    std::vector<Cause> causes_, stack_;
    std::vector<int> levels_, constraints_;
};

}  // namespace closure
