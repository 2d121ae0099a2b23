// Several searches side by side that share their learnt clauses, after ManySAT (Hamadi, Jabbour and Sais 2009).
#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "search.hpp"

namespace order {

class Portfolio {
public:
    // The odd searches lean toward SATISFY and the even ones toward REFUTE. A proof has to come from one search.
    Portfolio(int variables, int points, const std::vector<Edge>& edges, Options options, int threads)
        : inboxes_(options.proving ? 1 : threads) {
        for (size_t k = 0; k < inboxes_.size(); ++k) {
            options.seed = unsigned(k);
            if ((options.sharing = inboxes_.size() > 1)) options.bias = k % 2 ? LEANING : 1 / LEANING;
            searches_.push_back(std::make_unique<Search>(variables, points, edges, options));
        }
        winner_ = searches_[0].get();
    }

    void add_clause(const Literals& literals, bool is_lemma = false) {
        for (auto& search : searches_) search->add_clause(literals, is_lemma);
    }

    // Only the calling thread calls `poll`.
    bool solve(const Literals& assumptions, const std::function<void()>& poll) {
        if (searches_.size() == 1) return winner_->solve(assumptions, poll);
        Race race;
        race.failures.resize(searches_.size());
        auto run = [&](size_t k) {
            try {
                const bool found = searches_[k]->solve(assumptions, [&] {
                    if (race.over) throw Lost{};
                    exchange(k);
                    if (k == 0) poll();
                });
                if (race.over.exchange(true)) return;
                winner_ = searches_[k].get();
                found_ = found;
            } catch (Lost) {
            } catch (...) {
                race.failures[k] = std::current_exception();
                race.over = true;
            }
        };
        try {
            for (size_t k = 1; k < searches_.size(); ++k) race.threads.emplace_back(run, k);
            run(0);
        } catch (...) {
            race.end();
            throw;
        }
        race.end();
        for (const std::exception_ptr& failure : race.failures)
            if (failure) std::rethrow_exception(failure);
        return found_;
    }

    // The search that gave the last answer.
    Search& winner() const { return *winner_; }

private:
    static constexpr double LEANING = 8;

    struct Lost {};

    struct Race {
        std::atomic<bool> over{false};
        std::vector<std::exception_ptr> failures;
        std::vector<std::thread> threads;

        void end() {
            over = true;
            for (; !threads.empty(); threads.pop_back()) threads.back().join();
        }
    };

    void exchange(size_t k) {
        Search& search = *searches_[k];
        const std::lock_guard lock(mutex_);
        for (size_t other = 0; other < inboxes_.size(); ++other)
            if (other != k)
                inboxes_[other].insert(inboxes_[other].end(), search.exported.begin(), search.exported.end());
        search.exported.clear();
        for (Shared& clause : std::exchange(inboxes_[k], {})) search.imported.push_back(std::move(clause));
    }

    std::vector<std::vector<Shared>> inboxes_;
    std::vector<std::unique_ptr<Search>> searches_;
    std::mutex mutex_;
    Search* winner_;
    bool found_ = false;
};

}  // namespace order
