#include "engine/engine.hpp"

#include "engine/consistency/propagator.hpp"
#include "engine/search/annealing.hpp"
#include "engine/simplify/simplify.hpp"
#include "engine/tune.hpp"
#include "model/errors.hpp"

namespace gmfolio::engine {
namespace {

// The Problem exists as the stage and once in each search, and their own structures are as large.
constexpr std::size_t problem_copies = 8;

} // namespace

Engine::Engine(const Network& network, const Settings& settings, std::function<bool()> carry_on)
    : network_(network), settings_(settings),
      control_(settings.seconds, settings.work, std::move(carry_on)), random_(settings.seed) {}

bool Engine::run() {
    try {
        if (!answers_) start();
        while (!answers_->satisfied()) {
            if (slices_.empty()) {
                prepare_round();
                continue;
            }
            Slice& slice = slices_.back();
            const Work until = control_.work() + slice.work;
            slice.search->resume(until);
            {
                auto context = this->context();
                TRACE("%s lb %.0f", slice.search == guided_.get() ? "guided" : "soft",
                      double(slice.search->frontier()));
            }
            if ((slice.work = until - control_.work()) <= 0) slices_.pop_back();
        }
        return true;
    } catch (const Stopped&) {
        return answers_ && answers_->satisfied();
    }
}

std::vector<Solution> Engine::solutions(std::size_t most) const {
    std::vector<Solution> found;
    if (!answers_) return found;
    for (auto at = answers_->ranked().begin();
         at != answers_->ranked().end() && found.size() < most; ++at)
        found.push_back({network_cost(at->first), *at->second});
    return found;
}

Cost Engine::bound() const {
    if (!answers_) return 0;
    const auto& ranked = answers_->ranked();
    if (ranked.empty())
        return answers_->complete() ? forbidden : network_cost(answers_->frontier());
    return network_cost(std::min(answers_->frontier(), ranked.begin()->first));
}

void Engine::start() {
    Loaded loaded = load(network_, settings_.memory / problem_copies, control_);
    stage_.problem = std::move(loaded.problem);
    grain_ = stage_.problem.grain;
    divisor_ = loaded.divisor;

    const std::size_t taken = stage_.problem.bytes() * problem_copies;
    search_memory_ = settings_.memory - std::min(settings_.memory, taken);
    // Up to half of what is left goes to the solutions, which the caller will copy and convert.
    const std::size_t solution_bytes = 4 * sizeof(Value) * network_.domains.size() + 400;
    const std::size_t room = std::min(settings_.m, search_memory_ / 2 / solution_bytes);
    search_memory_ -= room * solution_bytes;
    answers_.emplace(settings_.m, room + 1, loaded.ceiling, grain_);
    round_work_ = std::max<Work>(tune("W0", 2e6), 3 * stage_.problem.bytes());
    if (settings_.preprocess) simplify(0);
}

// Raises the frontier to the stage's constant, and deals with a stage that has no variables.
bool Engine::is_settled() {
    answers_->raise_frontier(stage_.problem.constant);
    if (stage_.problem.size() == 0) {
        context().offer(stage_, stage_.problem.constant, {});
        answers_->raise_frontier(infinite);
    }
    return answers_->complete();
}

void Engine::simplify(Work shifting_work) {
    Problem& problem = stage_.problem;
    for (int pass = 0; pass < 10 && !is_settled(); ++pass) {
        const Cost top = answers_->top();
        const std::size_t before = problem.entries();
        if (shifting_work > 0) shift_costs(problem, top, control_, control_.work() + shifting_work);
        prune_values(problem, top, keeps_one(), control_);
        if (shrink(stage_, top, keeps_one(), control_)) graph_.clear();
        if (problem.entries() > 0.9 * before) break;
    }
    is_settled();
    auto context = this->context();
    TRACE("simplified n=%d entries=%zu lb %.0f", problem.size(), problem.entries(),
          double(problem.constant));
}

void Engine::prepare_round() {
    const Work work = round_work_;
    round_work_ = std::min<Work>(work * tune("GROW", 3), endless / 64);
    ++round_;
    const Algorithm algorithm = settings_.algorithm;
    const bool lists_all = settings_.m == Answers::unlimited;

    if (settings_.preprocess && !is_settled()) {
        if (!lists_all) anneal(stage_, work * tune("SA", 0.1), random_, context());
        simplify(work * tune("SH", 0.2));
    }
    if (is_settled()) return;

    const bool fits_soft_arc = answers_->top() - stage_.problem.constant <= Propagator::largest_gap;
    if (algorithm == Algorithm::soft_arc && !fits_soft_arc)
        throw Refusal("soft arc consistency needs costs that add up to at most 2^54");
    // The search whose bound is ahead gets most of the round.
    double soft_share = algorithm == Algorithm::soft_arc ? 1 : 0;
    if (algorithm == Algorithm::automatic && fits_soft_arc && !lists_all) {
        soft_share = 0.3;
        if (guided_ && soft_arc_)
            soft_share = soft_arc_->frontier() > guided_->frontier() ? 0.85 : 0.1;
    }

    if (soft_share < 1) {
        const Work share = work * (1 - soft_share);
        rebuild_guided(share);
        if (guided_->is_exact()) soft_share = 0;
    }
    if (soft_share > 0) {
        restart_soft_arc();
        slices_.push_back({soft_arc_.get(), Work(work * 2 * soft_share)});
    }
    if (soft_share < 1) slices_.push_back({guided_.get(), Work(work * (1 - soft_share))});
}

void Engine::rebuild_guided(Work work) {
    if (guided_ && (guided_->is_final() || !control_.has_time_for(2 * work))) return;
    if (graph_.empty()) {
        const auto tables = stage_.problem.wider_tables();
        const auto scope_of = [&](std::size_t t) { return std::span(tables[t].scope); };
        graph_ = primal_graph(stage_.problem.size(), tables.size(), scope_of, control_);
        order_ = {};
    }
    improve_order(order_, graph_, stage_.problem.domains, random_, control_,
                  control_.work() + work * tune("ORD", 0.2));
    guided_.reset();
    const std::size_t memory =
        settings_.algorithm == Algorithm::automatic ? search_memory_ / 8 * 7 : search_memory_;
    guided_ = std::make_unique<GuidedSearch>(arrange(stage_, graph_, order_, control_), work,
                                             memory, settings_, context());
}

// A search under way is worth more than a slightly smaller problem.
void Engine::restart_soft_arc() {
    const std::size_t entries = stage_.problem.entries();
    if (soft_arc_ && entries > 0.7 * soft_arc_entries_) return;
    soft_arc_entries_ = entries;
    soft_arc_.reset();
    const std::size_t memory =
        settings_.algorithm == Algorithm::automatic ? search_memory_ / 8 : search_memory_;
    soft_arc_ = soft_arc_search(stage_, memory, context());
}

} // namespace gmfolio::engine
