#include "passes/messages.hpp"
#include "passes/passes.hpp"

namespace shiftless::detail {
namespace {

/// The way of a chunk of families between their boxes and their mailboxes.
template <class Exec>
class ChunkSteps {
 public:
  ChunkSteps(const Exec& exec, const FamilyOperators<Exec>& operators,
             const InteractionScratch& scratch, const FamilyChunk& chunk)
      : exec_(exec), operators_(operators), scratch_(scratch), chunk_(chunk) {}

  void send() const {
    mix_classes<Way::sending>();
    multiply(operators_.in_double().sending(), scratch_.in_double.classes,
             scratch_.in_double.ranks);
    multiply(operators_.in_float().sending(), scratch_.in_float.classes, scratch_.in_float.ranks);
    mix_messages<Way::sending>();
  }

  void receive() const {
    mix_messages<Way::receiving>();
    multiply(operators_.in_double().receiving(), scratch_.in_double.ranks,
             scratch_.in_double.classes);
    multiply(operators_.in_float().receiving(), scratch_.in_float.ranks, scratch_.in_float.classes);
    mix_classes<Way::receiving>();
  }

 private:
  template <class Real>
  void multiply(const BlockDiagonal<Real>& matrix, Span<Real> from, Span<Real> to) const {
    if (!matrix.values.empty()) gemm(exec_, matrix, from, to, chunk_.families.size());
  }

  template <Way way>
  void mix_classes() const {
    const auto in_double =
        operators_.in_double().channels().empty() ? Span<double>{} : scratch_.in_double.classes;
    const auto in_float =
        operators_.in_float().channels().empty() ? Span<float>{} : scratch_.in_float.classes;
    const char* label = "shiftless::interact::classes";
    if (operators_.classes() == 8) {
      launch(label, MixClasses<Exec, way, 8>{chunk_, operators_.signs(), in_double, in_float});
    } else {
      launch(label, MixClasses<Exec, way, 4>{chunk_, operators_.signs(), in_double, in_float});
    }
  }

  template <Way way>
  void mix_messages() const {
    const auto& in_double = operators_.in_double();
    const auto& in_float = operators_.in_float();
    launch("shiftless::interact::messages",
           MixMessages<Exec, way>{
               chunk_,
               {in_double.channels(), in_double.sending().rows, scratch_.in_double.ranks},
               {in_float.channels(), in_float.sending().rows, scratch_.in_float.ranks}});
  }

  template <class Body>
  void launch(const char* label, const Body& body) const {
    for_each_team(label, exec_, chunk_.families.size(), 0, body);
  }

  const Exec& exec_;
  const FamilyOperators<Exec>& operators_;
  const InteractionScratch& scratch_;
  FamilyChunk chunk_;
};

template <class Exec>
FamilyChunk chunk_of(const Tree<Exec>& tree, const Expansions& expansions,
                     const SomeFamilies& families) {
  return {tree.boxes(), tree.partners(), tree.family_parents(), families, expansions.compressed};
}

template <class Exec>
void in_chunks(const Exec& exec, const FamilyOperators<Exec>& operators,
               const InteractionScratch& scratch, const FamilyChunk& all,
               void (ChunkSteps<Exec>::*step)() const) {
  const Index chunks = divide_up(all.families.size(), scratch.chunk);
  FamilyChunk chunk = all;
  for (Index i = 0; i < chunks; ++i) {
    chunk.families = all.families.part(i, chunks);
    (ChunkSteps<Exec>(exec, operators, scratch, chunk).*step)();
  }
}

}  // namespace

template <class Exec>
void send_messages(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                   const ActiveFamilies<Exec>& active, const InteractionScratch& scratch,
                   const Expansions& expansions) {
  for_each_run(tree, operators, [&](const FamilyOperators<Exec>& of_run, Range families) {
    const FamilyChunk senders = chunk_of(tree, expansions, active.among(families, Role::source));
    in_chunks(exec, of_run, scratch, senders, &ChunkSteps<Exec>::send);
  });
}

template <class Exec>
void receive_messages(const Exec& exec, const Tree<Exec>& tree, const FarOperators<Exec>& operators,
                      const ActiveFamilies<Exec>& active, const InteractionScratch& scratch,
                      const Expansions& expansions) {
  for_each_run(tree, operators, [&](const FamilyOperators<Exec>& of_run, Range families) {
    const FamilyChunk receivers = chunk_of(tree, expansions, active.among(families, Role::target));
    for_each_team("shiftless::interact::swap", exec, receivers.families.size(), 0,
                  SwapMessages<Exec>{receivers, of_run.mailboxes(), expansions.duties});
    in_chunks(exec, of_run, scratch, receivers, &ChunkSteps<Exec>::receive);
  });
}

SHIFTLESS_COMPILE_FUNCTION(send_messages)
SHIFTLESS_COMPILE_FUNCTION(receive_messages)

}  // namespace shiftless::detail
