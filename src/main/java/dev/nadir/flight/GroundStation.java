package dev.nadir.flight;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.flightmap.MapOptions;
import dev.nadir.mavlink.Companion;
import dev.nadir.mavlink.MessageType;
import dev.nadir.message.Note;
import dev.nadir.radio.GroundMap;
import dev.nadir.stream.source.WarningFilter;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * Nadir on the ground: it listens to the radio, confirms what comes, and keeps the aircraft's map
 * in a folder. Its creator closes it.
 */
public final class GroundStation implements AutoCloseable {
  private static final long TURN_NS = 1_000_000_000;

  private final Companion link;
  private final GroundMap map;
  private final Path preview;

  private final Consumer<Note> warnings;
  private long nextTurnNs = System.nanoTime();

  /** Starts to listen. */
  public GroundStation(
      AutopilotOptions options, Path folder, boolean overwrite, Consumer<Note> listener) {

    if (options.isLog()) {
      throw new BadInputException(
          options.address(),
          "is a recording, which needs a SOURCE; to receive a map, give the radio's link");
    }
    preview = folder.resolve("map.jpg");
    new MapOptions(folder, /* surfaceModel= */ null, preview, /* polygons= */ null, overwrite)
        .check();

    warnings = new WarningFilter(listener);
    map = new GroundMap(folder);
    link = options.connect(Companion.Role.GROUND, warnings);
    link.listen(map::receive);
    link.addSender(this::takeTurnIfDue);
  }

  private void takeTurnIfDue() {
    if (System.nanoTime() - nextTurnNs < 0) {
      return;
    }
    nextTurnNs = System.nanoTime() + TURN_NS;
    map.sendReceipt(payload -> link.trySend(MessageType.TUNNEL, payload));
    try {
      map.writeIfChanged(preview);
    } catch (NadirException e) {
      warnings.accept(Note.of(Note.Kind.OUTPUT, e, "; the map is not current"));
    }
  }

  @Override
  public void close() {
    link.close();
  }
}
