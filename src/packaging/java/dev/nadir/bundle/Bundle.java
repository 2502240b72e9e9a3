package dev.nadir.bundle;

import dev.nadir.cli.Manual;
import dev.nadir.files.Sha256;
import dev.nadir.files.SystemFiles;
import dev.nadir.files.TempFolder;
import dev.nadir.kernels.KernelLibrary;
import dev.nadir.model.DownloadedModels;
import dev.nadir.system.Version;
import dev.nadir.system.WorkerPool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Builds a bundle: a folder from which Nadir runs with nothing else installed, packed as a {@code
 * .tar.gz} and as a Debian package. {@code mvn package -Pbundle} and {@code -Pnative} run this
 * class.
 */
public final class Bundle {
  /** The files and folders of the checkout that a bundle carries unchanged. */
  static final List<String> COPIED_FROM_PROJECT =
      List.of("README.md", "CONTRIBUTING.md", "NOTICE.md", "docs", "engines", "device-config");

  private final BundleSettings settings;
  private final Path home;

  private Bundle(BundleSettings settings) {
    this.settings = settings;
    this.home = settings.home();
  }

  /** Builds the bundle that the system properties describe; see {@link BundleSettings}. */
  public static void main(String[] arguments) throws IOException {
    new Bundle(BundleSettings.fromSystemProperties()).build();
  }

  private void build() throws IOException {
    // Nothing is downloaded here. A missing model stops the build before the last one is deleted.
    List<Path> models = settings.extraModels().stream().map(DownloadedModels::require).toList();
    deleteLastBuild();

    Map<String, Path> jarByLibrary =
        NativeLibraries.unpack(settings.shippedJars(), settings.platform(), home.resolve("lib"));
    if (settings.runsHere()) {
      KernelLibrary.unpackInto(home.resolve("lib"));
    }
    addDocumentsAndModels(models);
    addProgram();
    BillOfMaterials contents = new BillOfMaterials(settings, jarByLibrary);
    contents.write(home.resolve("sbom.cdx.json"));
    new LicenceFolder(settings).write(contents.components());
    FileTrees.write(home.resolve("SHA256SUMS"), checksums(home, FileTrees.list(home)));
    pack();
  }

  private void deleteLastBuild() throws IOException {
    TempFolder.delete(settings.workFolder());
    for (Path old : SystemFiles.find(settings.target(), "nadir-.*\\.(tar\\.gz|deb|sha256)")) {
      Files.delete(old);
    }
  }

  private void addDocumentsAndModels(List<Path> models) throws IOException {
    Path project = settings.project();
    for (String name : COPIED_FROM_PROJECT) {
      FileTrees.copy(project.resolve(name), home.resolve(name));
    }
    for (Path model : models) {
      FileTrees.copy(model, home.resolve("engines").resolve(model.getFileName()));
    }
    FileTrees.copy(project.resolve("packaging/systemd"), home.resolve("share/systemd"));
    FileTrees.copy(project.resolve("packaging/etc"), home.resolve("share/etc"));
    FileTrees.write(home.resolve("share/nadir.1"), Manual.page());
    FileTrees.write(home.resolve("share/nadir.bash"), Manual.completion());
  }

  /** Adds {@code bin/nadir}: the native image, or a script with the Java runtime that it starts. */
  private void addProgram() throws IOException {
    Path source =
        settings.isNative()
            ? settings.target().resolve("nadir-" + Version.current() + "-runner")
            : settings.project().resolve("packaging/nadir");
    Path program = home.resolve("bin/nadir");
    FileTrees.copy(source, program);
    Files.setPosixFilePermissions(program, PosixFilePermissions.fromString("rwxr-xr-x"));
    if (!settings.isNative()) {
      new PortableRuntime(settings).build();
    }
  }

  /** Compresses the archive and the Debian package at the same time, as each takes a while. */
  private void pack() throws IOException {
    Path target = settings.target();
    Path archive = target.resolve(settings.archiveName() + ".tar.gz");
    Path deb = target.resolve(settings.archiveName() + ".deb");
    CompletableFuture<Void> archived = CompletableFuture.runAsync(() -> writeArchive(archive));
    new DebianPackage(settings).write(deb);
    WorkerPool.await(archived);
    FileTrees.write(
        target.resolve(settings.archiveName() + ".sha256"),
        checksums(target, List.of(archive, deb)));
  }

  private void writeArchive(Path archive) {
    try (TarWriter tar = new TarWriter(archive)) {
      tar.add(home, String.valueOf(home.getFileName()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The text that {@code sha256sum -c} checks when it is run in {@code folder}. */
  private static String checksums(Path folder, List<Path> files) {
    StringBuilder lines = new StringBuilder();
    for (Path file : files) {
      lines.append(Sha256.hexOf(file)).append("  ").append(folder.relativize(file)).append('\n');
    }
    return lines.toString();
  }
}
