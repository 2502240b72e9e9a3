package dev.nadir.mavlink;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Pose;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.Needs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FlightLogTest {
  @TempDir Path folder;

  private Signing key(String text) throws IOException {
    return Signing.fromFile(Files.writeString(folder.resolve("key"), text));
  }

  /** The expected rows are pymavlink's. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "arducopter_2015_v1_radio",
        "arduplane_2018_with_photos",
        "arduplane_3.6_mixed_v1_v2",
        "ardusub_4.1_qgc_camera",
        "synthetic/brighton_ardupilot",
        "synthetic/brighton_px4_signed"
      })
  void decodesEveryPoseMessageOfALog(String name) throws IOException {
    List<String[]> rows =
        Files.readAllLines(Needs.shared("flights/tlog/" + name + ".expected.csv")).stream()
            .skip(1)
            .map(line -> line.split(",", -1))
            .toList();
    Set<String> types = rows.stream().map(row -> row[3]).collect(Collectors.toSet());
    List<FlightLog.Entry> entries =
        FlightLog.entries(Needs.shared("flights/tlog/" + name + ".tlog"), new Packets(null))
            .stream()
            .filter(entry -> types.contains(entry.message().type().name()))
            .toList();
    assertThat(entries).hasSameSizeAs(rows);
    Received fix =
        new Received(
            MessageType.GLOBAL_POSITION_INT,
            1,
            1,
            false,
            MessageType.GLOBAL_POSITION_INT.newPayload().putInt(4, 1));
    for (int i = 0; i < rows.size(); i++) {
      String[] row = rows.get(i);
      IntToDoubleFunction cell = column -> Double.parseDouble(row[column]);
      Received message = entries.get(i).message();
      assertThat(
              List.of(
                  message.type().name(),
                  String.valueOf(message.system()),
                  String.valueOf(message.component())))
          .containsExactly(row[3], row[1], row[2]);
      assertThat(entries.get(i).logTimeS()).isEqualTo(cell.applyAsDouble(0) / 1e6);
      PoseTrack track = new PoseTrack();
      track.add(fix, 0);
      track.add(message, 0);
      Pose pose = track.poseAt(0, Attitude.fromYawPitchRoll(0, 0, 0));
      if (message.type() == MessageType.ATTITUDE) {
        assertThat(pose.camera().toNorthEastDown(1, 2, 3))
            .containsExactly(
                Attitude.fromYawPitchRoll(
                        cell.applyAsDouble(11), cell.applyAsDouble(10), cell.applyAsDouble(9))
                    .toNorthEastDown(1, 2, 3),
                within(1e-4));
      } else if (message.type() == MessageType.GLOBAL_POSITION_INT && cell.applyAsDouble(5) != 0) {
        assertThat(
                new double[] {
                  pose.position().latitude(),
                  pose.position().longitude(),
                  pose.altitudeM(),
                  pose.relativeAltitudeM()
                })
            .containsExactly(IntStream.rangeClosed(5, 8).mapToDouble(cell).toArray(), within(1e-8));
      }
    }
  }

  @Test
  void aKeyAdmitsOnlyPacketsThatAreSignedWithItAndNew() throws IOException {
    Path signed = Needs.shared("flights/tlog/synthetic/brighton_px4_signed.tlog");
    String testKey =
        IntStream.range(0, 32).mapToObj("%02x"::formatted).collect(Collectors.joining());
    Packets packets = new Packets(key(testKey + "\r\n"));
    assertThat(FlightLog.entries(signed, packets))
        .hasSameSizeAs(FlightLog.entries(signed, new Packets(null)));
    assertThat(FlightLog.entries(signed, packets)).as("a replay").isEmpty();
    assertThatThrownBy(() -> FlightLog.read(signed, key("another")))
        .hasMessageContaining("not signed");
    assertThatThrownBy(
            () ->
                FlightLog.read(
                    Needs.shared("flights/tlog/synthetic/brighton_ardupilot.tlog"), key(testKey)))
        .hasMessageContaining("not signed");
  }

  @Test
  void aDamagedOrForeignPacketCostsOnlyItself() {
    Random random = new Random(1);
    Packets packets = new Packets(null);
    ByteBuffer stream = ByteBuffer.allocate(1 << 20);
    List<Integer> intact = new ArrayList<>();
    for (int number = 1; number <= 3000; number++) {
      byte[] packet =
          packets.encode(
              MessageType.ATTITUDE,
              MessageType.ATTITUDE.newPayload().putInt(0, number).putLong(4, random.nextLong()),
              1,
              1,
              random.nextBoolean());
      switch (random.nextInt(4)) {
        case 0 -> packet[random.nextInt(packet.length)] ^= (byte) (1 + random.nextInt(255));
        case 1 -> packet = Arrays.copyOf(packet, random.nextInt(packet.length - 2));
        default -> intact.add(number);
      }
      stream.put(packet);
    }
    stream.put(new byte[Packets.MAX_BYTES]).flip();
    List<Integer> received = new ArrayList<>();
    ByteBuffer buffer = ByteBuffer.allocate(1000);
    while (stream.hasRemaining()) {
      byte[] chunk = new byte[Math.min(stream.remaining(), 1 + random.nextInt(90))];
      stream.get(chunk);
      packets.parse(
          buffer.put(chunk).flip(),
          true,
          (message, start) -> received.add(message.payload().getInt(0)));
      buffer.compact();
    }
    assertThat(received).isEqualTo(intact);
  }

  @Test
  void aFuzzedLogIsReadOrRefused() throws IOException {
    byte[] start =
        Arrays.copyOf(
            Files.readAllBytes(Needs.shared("flights/tlog/synthetic/brighton_ardupilot.tlog")),
            400);
    Path log = Files.write(folder.resolve("a.tlog"), start);
    Fuzz.run(
        log,
        () -> {
          FlightLog read = FlightLog.read(log, null);
          read.track().poseAt(read.startS(), null);
        });
  }
}
