package dev.nadir.system;

import static java.util.Objects.requireNonNull;

import dev.nadir.annotation.Internal;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.Properties;

/** This build's version. */
@Internal
public final class Version {
  private Version() {}

  /** The version that {@code pom.xml} gave, such as "0.1.0". */
  public static String current() {
    return property("version");
  }

  /**
   * The commit that was built, with "-dirty" if files differed from it. It is empty for a build
   * outside git.
   */
  public static Optional<String> commit() {
    return Optional.of(property("commit")).filter(commit -> commit.matches("[0-9a-f]+(-dirty)?"));
  }

  private static String property(String name) {
    try (InputStream stream =
        requireNonNull(Version.class.getResourceAsStream("/dev/nadir/version.properties"))) {
      Properties properties = new Properties();
      properties.load(stream);
      return properties.getProperty(name, "unknown");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
