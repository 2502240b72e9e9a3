package dev.nadir.server.access;

import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.message.Note;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The server's token, which is kept in its state folder, so that a tablet goes on working after a
 * restart. Only its owner can read the file.
 */
public final class StoredToken {
  private static final int TOKEN_BYTES = 16;
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rw-------");

  private StoredToken() {}

  private static Path fileIn(Path stateFolder) {
    return stateFolder.resolve("token");
  }

  /** Makes the next start take a new token. */
  public static void forget(Path stateFolder) {
    try {
      Files.deleteIfExists(fileIn(stateFolder));
    } catch (IOException e) {
      throw InputFile.unreadable(fileIn(stateFolder), e);
    }
  }

  /** The kept token, or else a new one. One that others could have read is replaced. */
  static String readOrMake(Path stateFolder, Consumer<Note> warnings) {
    Path file = fileIn(stateFolder);
    Optional<String> kept =
        SystemFiles.text(file).filter(text -> text.matches("[0-9a-f]{" + 2 * TOKEN_BYTES + "}"));
    if (kept.isPresent() && isPrivate(file)) {
      return kept.get();
    }
    if (kept.isPresent()) {
      warnings.accept(
          Note.about(
              file, Note.Kind.OUTPUT, "other users could read it, so there is a new token."));
    }
    byte[] secret = new byte[TOKEN_BYTES];
    new SecureRandom().nextBytes(secret);
    String token = HexFormat.of().formatHex(secret);
    forget(stateFolder);
    try {
      Files.createFile(file, PosixFilePermissions.asFileAttribute(OWNER_ONLY));
      if (!isPrivate(file)) {
        throw new IOException("this disk cannot keep a file from other users");
      }
      Files.writeString(file, token + "\n", StandardOpenOption.WRITE, StandardOpenOption.SYNC);
    } catch (IOException e) {
      warnings.accept(
          Note.about(
              file,
              Note.Kind.OUTPUT,
              InputFile.reason(e),
              ", so the token will be new at the next start."));
    }
    return token;
  }

  private static boolean isPrivate(Path file) {
    try {
      return OWNER_ONLY.containsAll(Files.getPosixFilePermissions(file));
    } catch (IOException unreadable) {
      return false;
    }
  }
}
