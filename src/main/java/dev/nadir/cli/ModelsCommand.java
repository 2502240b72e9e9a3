package dev.nadir.cli;

import dev.nadir.files.Json;
import dev.nadir.graph.Network;
import dev.nadir.graph.OnnxExport;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "models", description = "List the networks, and which have weights.")
final class ModelsCommand implements Runnable {
  @Mixin private Console console;

  @Override
  public void run() {
    List<Object> json = new ArrayList<>();
    List<String> lines =
        new ArrayList<>(
            List.of(
                Console.format(
                    "%-10s %11s %16s  %s", "network", "parameters", "MACs at 512x512", "weights")));
    for (String name : Networks.names()) {
      Network network = Networks.build(name, FeedFlags.DEFAULT_CLASSES);
      boolean trained = Model.bundledNames().contains(name);
      long macs = network.macs(OnnxExport.DECLARED_SIDE_PX);
      json.add(
          Json.object(
              "name",
              name,
              "parameters",
              network.parameterCount(),
              "macs",
              macs,
              "trained",
              trained));
      lines.add(
          Console.format(
              "%-10s %9.2f M %14.2f G  %s",
              name,
              network.parameterCount() / 1e6,
              macs / 1e9,
              trained ? "trained; see engines/" + name + ".md" : "untrained; see nadir train"));
    }
    console.result(json, lines);
  }
}
