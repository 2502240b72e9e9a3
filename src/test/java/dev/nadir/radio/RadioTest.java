package dev.nadir.radio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.flightmap.MapGrid;
import dev.nadir.geo.UtmZone;
import dev.nadir.mask.Legend;
import dev.nadir.mavlink.MessageType;
import dev.nadir.mavlink.Received;
import dev.nadir.teach.LessonClasses;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RadioTest {
  private static final MapGrid GRID = new MapGrid(new UtmZone(-55), 0);
  private static final Legend LEGEND =
      new Legend(LessonClasses.named(List.of("field", "lac gelé", "road")).classes(), false, "");

  @TempDir Path folder;

  private static Received tunnel(ByteBuffer payload) {
    return new Received(MessageType.TUNNEL, 1, 191, false, payload);
  }

  /** Patches of 5 m, and a corner of noise that does not compress. */
  private static byte classAt(int x, int y) {
    return (byte) (Images.patches(1, x < 32 && y < 32 ? 1 : 5).applyAsInt(x, y) % 3);
  }

  private static MapSender senderOfTiles(int side) {
    MapSender sender = new MapSender(LEGEND);
    for (int tile = 0; tile < side * side; tile++) {
      byte[] classes = new byte[320 * 320];
      for (int cell = 0; cell < classes.length; cell += 5) {
        classes[cell] = classAt(tile % side * 32 + cell % 320 / 10, tile / side * 32 + cell / 3200);
      }
      sender.update(GRID, new MapGrid.Tile(20_000 + tile % side, 190_000 - tile / side), classes);
    }
    return sender;
  }

  /** At 500 bytes a second, a minute has room for about 180 pieces. */
  @Test
  void aMapArrivesWholeThoughAFifthOfThePacketsAreLostEachWay() {
    Random random = new Random(1);
    MapSender sender = senderOfTiles(4);
    GroundMap ground = new GroundMap(folder);
    Function<Consumer<Received>, Predicate<ByteBuffer>> lossy =
        receiver ->
            payload -> {
              if (random.nextDouble() > 0.2) {
                receiver.accept(tunnel(payload));
              }
              return true;
            };
    for (int piece = 0; piece < 180 && !sender.isDelivered(); piece++) {
      sender.sendNext(lossy.apply(ground::receive));
      if (piece % 3 == 0) {
        ground.sendReceipt(lossy.apply(sender::receive));
      }
    }
    assertThat(sender.isDelivered()).isTrue();
    assertThat(ground.writeIfChanged(folder.resolve("map.jpg"))).isTrue();
    byte[] expected = new byte[128 * 128];
    IntStream.range(0, expected.length)
        .forEach(cell -> expected[cell] = classAt(cell % 128, cell / 128));
    assertThat(GdalTools.raw(folder.resolve("map.tif"), "")).isEqualTo(expected);
    Outcome info = GdalTools.info(folder.resolve("map.tif"));
    assertThat(info.json("geoTransform"))
        .isEqualTo(List.of(640_000.0, 1.0, 0.0, 6_080_032.0, 0.0, -1.0));
    assertThat(info.json("bands", 0, "categories", 1)).isEqualTo("lac gelé");
  }

  @Test
  void theNewestGroundGoesFirst() {
    MapSender sender = senderOfTiles(2);
    List<Piece> sent = new ArrayList<>();
    IntStream.range(0, 4)
        .forEach(
            i ->
                sender.sendNext(
                    payload ->
                        sent.add(
                            Piece.bytesIn(tunnel(payload)).flatMap(Piece::parse).orElseThrow())));
    assertThat(((Piece.Square) sent.get(3)).tile()).isEqualTo(new MapGrid.Tile(20_001, 189_999));
  }

  @Test
  void noDamagedPieceThrows() {
    Random random = new Random(2);
    MapSender sender = senderOfTiles(2);
    GroundMap ground = new GroundMap(folder);
    for (int round = 0; round < 3000; round++) {
      sender.sendNext(
          payload -> {
            ground.receive(tunnel(payload.put(4 + random.nextInt(30), (byte) random.nextInt())));
            return true;
          });
    }
    assertThat(ground.writeIfChanged(folder.resolve("map.jpg"))).isTrue();
  }
}
