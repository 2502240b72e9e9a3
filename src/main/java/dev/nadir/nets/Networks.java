package dev.nadir.nets;

import dev.nadir.BadInputException;
import dev.nadir.graph.Network;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;

/** The networks that Nadir can build, by name. */
public final class Networks {
  private static final Map<String, IntFunction<Network>> BY_NAME = new LinkedHashMap<>();

  static {
    BY_NAME.put("dsanet32", classes -> DsaNet.of(32, classes));
    BY_NAME.put("dsanet64", classes -> DsaNet.of(64, classes));
  }

  private Networks() {}

  /** Their names, the default first. */
  public static List<String> names() {
    return List.copyOf(BY_NAME.keySet());
  }

  /** Builds one for a number of classes. */
  public static Network build(String name, int classes) {
    IntFunction<Network> builder = BY_NAME.get(name.toLowerCase(Locale.ROOT));
    if (builder == null) {
      throw new BadInputException(
          "unknown network '" + name + "'; the known ones are " + String.join(", ", names()));
    }
    return builder.apply(classes);
  }
}
