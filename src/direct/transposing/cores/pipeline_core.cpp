#include "direct/transposing/cores/core.hpp"
#include "direct/transposing/cores/line_solves.hpp"
#include "kernels/sweep/sweeps.hpp"
#include "planner/transposing/pipeline.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {
namespace {

template <class T>
class PipelineCore final : public Core<T> {
 public:
  PipelineCore(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit)
      : workspace_(workspace),
        pipeline_(workspace.layout, workspace.rank),
        transform_(toolkit.transform<T>(workspace.layout.algorithm, along_reduction, system.reduced)),
        sweep_({workspace.share.box.begin[along_line], workspace.share.box.end[along_line], false,
                transform_->eigenvalues(), transform_.get(), static_cast<int>(pipeline_.tiles_in_flight()),
                workspace.threads, false, toolkit.reproducible},
               toolkit.target),
        plane_(system.reduced.size() * entry_width<T>),
        incoming_(3 * pipeline_.bundle_size() * plane_),
        outgoing_(3 * pipeline_.bundle_size() * plane_) {
    for (Index step = 0; step < pipeline_.steps(); ++step) {
      transfers_.emplace_back(workspace.ranks, pipeline_.sends(step), pipeline_.receives(step),
                              workspace.layout.max_message_bytes);
    }
  }

  double solve(const Coefficients<T>& coefficients, Stopwatch& watch) override {
    const Storage& share = workspace_.share;
    const auto run = [&](auto pass, const Pipeline::Bundle& bundle, Index offset, Index stride, bool takes,
                         bool gives) {
      parallel_for(bundle.count, workspace_.threads, [&](Index n, int thread) {
        const Index tile = bundle.first + n;
        const Index at = offset + n * stride;
        (sweep_.*pass)(coefficients.line(), planes_of(share, workspace_.tiles.data(), tile).with_modes(coefficients),
                       {takes ? incoming_.data() + at : nullptr, gives ? outgoing_.data() + at : nullptr},
                       static_cast<int>(tile % pipeline_.tiles_in_flight()), thread);
      });
    };
    for (Index step = 0; step < pipeline_.steps(); ++step) {
      run(&Sweeps<T>::eliminate, pipeline_.eliminated_in(step), 0, 2 * plane_, pipeline_.has_before(),
          pipeline_.has_after());
      run(&Sweeps<T>::substitute, pipeline_.substituted_in(step), 2 * pipeline_.bundle_size() * plane_, plane_,
          pipeline_.has_after(), pipeline_.has_before());
      transfers_[step].forward(outgoing_.data(), incoming_.data(), watch, &StageSeconds::modes);
    }
    return 0;
  }

  [[nodiscard]] Index bytes() const override { return sweep_.bytes() + incoming_.bytes() + outgoing_.bytes(); }

  [[nodiscard]] Traffic sent() const override {
    Traffic total;
    for (const Transfer& transfer : transfers_) total += transfer.one_way();
    return total;
  }

 private:
  const Workspace<T>& workspace_;
  Pipeline pipeline_;
  std::unique_ptr<const Transform<T>> transform_;
  Sweeps<T> sweep_;
  Index plane_;
  Buffer<T> incoming_;
  Buffer<T> outgoing_;
  std::vector<Transfer> transfers_;
};

}  // namespace

template <class T>
std::unique_ptr<Core<T>> pipeline_core(const System& system, const Workspace<T>& workspace, const Toolkit& toolkit) {
  return std::make_unique<PipelineCore<T>>(system, workspace, toolkit);
}

template std::unique_ptr<Core<double>> pipeline_core(const System&, const Workspace<double>&, const Toolkit&);
template std::unique_ptr<Core<float>> pipeline_core(const System&, const Workspace<float>&, const Toolkit&);

}  // namespace poisson3d::detail
