package dev.nadir.bundle;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.system.WorkerPool;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/**
 * Builds the Java part of the portable bundle: a trimmed Java runtime in {@code runtime/}, and in
 * {@code java/} the jars, the JVM's options and an archive of loaded classes that speeds up starts.
 */
final class PortableRuntime {
  private static final String JDK_MODULES =
      "java.base,java.logging,java.management,java.naming,java.sql,java.xml,jdk.crypto.ec,jdk.management,jdk.net,jdk.unsupported,jdk.zipfs";

  private static final String JVM_OPTIONS =
      """
      -XX:+UseSerialGC -Xms32m -Xmn16m -XX:-UsePerfData -Xlog:disable -Xlog:all=error,cds=off:stderr -Dfile.encoding=UTF-8
      -XX:Tier4InvocationThreshold=60000 -XX:Tier4MinInvocationThreshold=6000
      -XX:Tier4CompileThreshold=200000 -XX:Tier4BackEdgeThreshold=200000 -XX:InlineSmallCode=1000
      -XX:+IgnoreUnrecognizedVMOptions --enable-native-access=ALL-UNNAMED
      """;

  /** This version warns about protobuf's use of {@code Unsafe}, unless an option allows it. */
  private static final int FIRST_JAVA_THAT_WARNS = 24;

  /**
   * The path by which the JVM finds {@code java/}. A class archive is valid only for the jar paths
   * that it was made with, so {@code bin/nadir} opens that folder as file descriptor 9, which gives
   * it the same path wherever the bundle is.
   */
  private static final String JAVA_FOLDER_AT_RUN_TIME = "/proc/self/fd/9/";

  /**
   * Matches a jar's entries that the bundle does not need: files that it has in folders of their
   * own, settings for the native image, and signatures, which no longer fit a trimmed jar.
   */
  private static final String UNNEEDED_ENTRY =
      "(dev/nadir/(engines|device-config)|META-INF/native-image)/.*|META-INF/\\w+\\.(SF|RSA|DSA)";

  private final BundleSettings settings;
  private final Path javaFolder;

  PortableRuntime(BundleSettings settings) {
    this.settings = settings;
    this.javaFolder = settings.home().resolve("java");
  }

  void build() throws IOException {
    linkJavaRuntime();
    List<String> classPath = new ArrayList<>(copyQuarkusApplication());
    classPath.addAll(copyCommandLineJars());
    classPath.replaceAll(jar -> JAVA_FOLDER_AT_RUN_TIME + jar);
    FileTrees.write(javaFolder.resolve("class-path"), "-cp " + String.join(":", classPath) + "\n");

    String options = JVM_OPTIONS;
    if (Runtime.version().feature() >= FIRST_JAVA_THAT_WARNS) {
      options += "--sun-misc-unsafe-memory-access=allow\n";
    }
    FileTrees.write(javaFolder.resolve("options"), options);
    if (settings.runsHere()) {
      archiveLoadedClasses();
    }
  }

  private void linkJavaRuntime() {
    List<String> arguments = new ArrayList<>();
    Collections.addAll(
        arguments, "--add-modules", JDK_MODULES, "--no-header-files", "--no-man-pages");
    Collections.addAll(arguments, "--output", settings.home().resolve("runtime").toString());
    if (!settings.jmodsFolder().isEmpty()) {
      Collections.addAll(arguments, "--module-path", settings.jmodsFolder());
    } else if (!settings.runsHere()) {
      throw new BadInputException(
          "a bundle for "
              + settings.platform()
              + " needs that platform's JDK, of this one's version; name its jmods folder with"
              + " -Dnadir.jmods=DIR");
    }
    StringWriter output = new StringWriter();
    PrintWriter log = new PrintWriter(output, true);
    ToolProvider jlink = ToolProvider.findFirst("jlink").orElseThrow();
    if (jlink.run(log, log, arguments.toArray(String[]::new)) != 0) {
      throw new NadirException("jlink failed: " + output);
    }
  }

  /**
   * Copies the application that {@code serve} starts from, and returns those of its jars that the
   * other commands need.
   */
  private List<String> copyQuarkusApplication() throws IOException {
    Path application = settings.target().resolve("quarkus-app");
    List<String> sharedJars = new ArrayList<>();
    for (Path file : FileTrees.list(application)) {
      String name = application.relativize(file).toString();
      if (name.matches("(app|lib/main)/.*\\.jar")) {
        copyTrimmed(file, javaFolder.resolve(name));
        // Quarkus names each dependency's jar GROUP.ARTIFACT-VERSION.jar.
        if (settings.serverGroups().stream()
            .noneMatch(group -> name.startsWith("lib/main/" + group))) {
          sharedJars.add(name);
        }
      } else {
        FileTrees.copy(file, javaFolder.resolve(name));
      }
    }
    return sharedJars;
  }

  /** Copies the jars that the Quarkus application lacks, and returns their new names. */
  private List<String> copyCommandLineJars() throws IOException {
    List<String> names = new ArrayList<>();
    for (Path jar : settings.shippedJars()) {
      if (BundleSettings.isLibtorch(jar) || BundleSettings.isCommandLineLogger(jar)) {
        String name = "command-line/" + jar.getFileName();
        copyTrimmed(jar, javaFolder.resolve(name));
        names.add(name);
      }
    }
    return names;
  }

  /** Copies a jar without its native libraries, which are in {@code lib/}, or unneeded entries. */
  private static void copyTrimmed(Path jar, Path copy) throws IOException {
    try (ZipFile in = new ZipFile(jar.toFile());
        OutputStream file = Files.newOutputStream(FileTrees.createParent(copy));
        ZipOutputStream out = new ZipOutputStream(new BufferedOutputStream(file))) {
      out.setLevel(Deflater.BEST_SPEED);
      for (ZipEntry entry : Collections.list(in.entries())) {
        String name = entry.getName();
        if (!NativeLibraries.isNativeEntry(name) && !name.matches(UNNEEDED_ENTRY)) {
          out.putNextEntry(new ZipEntry(name));
          in.getInputStream(entry).transferTo(out);
        }
      }
    }
  }

  /** Lists the classes that the demo loads, and archives them. This also proves that it runs. */
  private void archiveLoadedClasses() throws IOException {
    runDemo("-XX:DumpLoadedClassList=classes.txt");
    runDemo("-Xshare:dump -XX:SharedClassListFile=classes.txt -XX:SharedArchiveFile=classes.jsa");
    Files.move(settings.workFolder().resolve("classes.jsa"), javaFolder.resolve("classes.jsa"));
    Files.writeString(
        javaFolder.resolve("class-path"),
        "-XX:SharedArchiveFile=" + JAVA_FOLDER_AT_RUN_TIME + "classes.jsa\n",
        StandardOpenOption.APPEND);
  }

  private void runDemo(String jvmOptions) throws IOException {
    Path log = settings.workFolder().resolve("run.log");
    String program = settings.home().resolve("bin/nadir").toString();
    ProcessBuilder demo =
        new ProcessBuilder(program, "demo", "--backend", "cpu", "--json")
            .directory(settings.workFolder().toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    demo.environment().put("NADIR_JAVA_OPTS", jvmOptions);
    if (WorkerPool.await(demo.start().onExit()).exitValue() != 0) {
      throw new NadirException("the bundle does not run: " + Files.readString(log));
    }
  }
}
