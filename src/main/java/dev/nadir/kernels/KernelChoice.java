package dev.nadir.kernels;

import dev.nadir.BadInputException;
import dev.nadir.device.Processor;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Which kernels run on this machine's CPU. That follows from the processor's features, and never
 * from a timing, so a machine always makes the same choice.
 *
 * @param reason why they are not a form of Nadir's own, or not the fastest one
 */
public record KernelChoice(Kernels kernels, Optional<String> reason) {
  private static final String VARIABLE = "NADIR_KERNELS";

  /**
   * The choice for this machine.
   *
   * @throws BadInputException if the user named kernels that cannot run here
   */
  public static KernelChoice current() {
    String requested = System.getProperty("nadir.kernels", System.getenv(VARIABLE));
    return choose(requested == null ? "" : requested, Processor.current(), KernelLibrary::problem);
  }

  /** {@code libraryProblem} is asked only if the library is wanted, as that loads it. */
  static KernelChoice choose(
      String requested, Processor processor, Supplier<Optional<String>> libraryProblem) {
    String name = requested.strip().toLowerCase(Locale.ROOT).replace('_', '-');
    if (!name.isEmpty() && !name.equals("auto")) {
      return useOrRefuse(name, processor, libraryProblem);
    }
    Kernels best = Kernels.bestFor(processor);
    Optional<String> reason =
        best.areOwn()
            ? libraryProblem.get()
            : Optional.of("Nadir's own are not known to be faster on this processor");
    return new KernelChoice(reason.isEmpty() ? best : Kernels.ONNXRUNTIME, reason);
  }

  private static KernelChoice useOrRefuse(
      String name, Processor processor, Supplier<Optional<String>> libraryProblem) {
    List<Kernels> usable =
        List.of(Kernels.values()).stream().filter(each -> each.canRunOn(processor)).toList();
    Kernels kernels =
        usable.stream()
            .filter(each -> each.toString().equals(name))
            .findFirst()
            .orElseThrow(
                () ->
                    new BadInputException(
                        "%s is '%s', and this processor can run only %s"
                            .formatted(VARIABLE, name, usable)));
    Optional<String> problem = kernels.areOwn() ? libraryProblem.get() : Optional.empty();
    if (problem.isPresent()) {
      throw new BadInputException(VARIABLE + " is '" + name + "', but " + problem.get());
    }
    return new KernelChoice(kernels, Optional.of(VARIABLE + " asks for them"));
  }

  /** The choice and its reason, in words. */
  public String describe() {
    return kernels.describe() + reason.map(text -> ", as " + text).orElse("");
  }
}
