"""Speed and cost benchmarks. They use only the public interface."""
