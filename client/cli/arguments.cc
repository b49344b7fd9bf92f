#include "client/cli/arguments.h"

#include <algorithm>
#include <iostream>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/cli/reading_flags.h"
#include "client/cli/terminal.h"
#include "client/sheets/input_file.h"
#include "core/base/text.h"
#include "settings/flags.h"

namespace slotmatch {
namespace {

constexpr const char* kFooter =
    R"(MARKET is a .json, .txtpb or .binpb file, a folder of CSV tables, an .xlsx workbook, or - for
standard input. `slotmatch COMMAND --help` gives each command's flags.

Examples:
  slotmatch init school -o market.json
  slotmatch solve market.json
  slotmatch solve admissions.xlsx --seed 2027 -o outcome.csv
  slotmatch explain market.json --agent ana
  slotmatch solve market.json --server 127.0.0.1:50051

Exit codes: 0 done; 1 verify found the outcome not stable; 2 bad input or usage; 3 server or
transport failure.)";

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "slotmatch " SLOTMATCH_VERSION);
    app_.formatter(std::make_shared<PlainHelp>());
    app_.footer(kFooter);
    app_.require_subcommand(0, 1);
    AddOutcomeCommands();
    AddTheoryCommands();
    AddStudyCommands();
    AddFileCommands();
    for (CLI::App* command : app_.get_subcommands({})) AddEnvironmentVariables(*command);
  }

  std::variant<Arguments, ExitCode> Parse(int argc, char** argv) {
    try {
      if (argc > 1 && argv[1][0] != '-') CheckCommand(argv[1]);
      app_.parse(argc, argv);
      if (app_.get_subcommands().empty()) {
        std::cerr << app_.help();
        return kBadInput;
      }
      Settle(*app_.get_subcommands()[0]);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return static_cast<ExitCode>(app_.exit(error));
      PrintError(absl::StrCat(error.what(), "\nRun with --help to see the usage."));
      return kBadInput;
    }
    return arguments_;
  }

 private:
  void CheckCommand(const std::string& word) {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    if (std::ranges::find(names, word) == names.end())
      throw CLI::ValidationError(
          absl::StrCat("unknown command ", Quote(word), DidYouMean(word, names)));
  }

  CLI::App& Command(const char* name, const char* summary, const char* examples,
                    const char* market = "MARKET") {
    CLI::App& command =
        *app_.add_subcommand(name, summary)->footer(absl::StrCat("Examples:\n", examples));
    if (market != nullptr)
      command
          .add_option(market, arguments_.market,
                      "A market file, a folder of tables, a workbook, or -")
          ->required()
          ->type_name("");
    return command;
  }

  // Adds the flags of a command that reads a market and calls the service.
  void AddUsualFlags(CLI::App& command, bool html = false) {
    command.option_defaults()->group("Output");
    std::vector<std::string> formats = {"table", "json", "csv"};
    if (html) {
      formats.emplace_back("html");
      with_html_.insert(&command);
    }
    command
        .add_option("--format", format_,
                    "By default, what the extension of --output names, or table")
        ->check(CLI::IsMember(formats))
        ->type_name("");
    command.add_option("-o,--output", arguments_.output, "Write to this file, whole or not at all")
        ->type_name("FILE");
    command.add_flag("--all", arguments_.all, "Do not shorten long tables on a terminal");
    AddReadingFlags(command, arguments_);
    AddServerFlags(command);
    command
        .add_option(
            "--threads", arguments_.threads,
            "Threads to solve on without --server, and to print CSV on; by default one a core")
        ->check(CLI::Range(1, 1024).description(""))
        ->type_name("N");
  }

  void AddServerFlags(CLI::App& command) {
    ClientOptions& client = arguments_.client;
    command.option_defaults()->group("Server");
    command.add_option("--server", client.address, "Call this server, not this process")
        ->type_name("HOST:PORT");
    command.add_flag("--tls", client.tls, "Use TLS, trusting the system's authorities");
    command.add_option("--tls-ca", client.tls_ca, "Use TLS, trusting these authorities")
        ->type_name("FILE");
    command.add_option("--tls-server-name", client.tls_server_name,
                       "The name to expect in the server's certificate");
    command.add_option("--client-cert", client.client_cert, "A certificate for mutual TLS")
        ->type_name("FILE");
    command.add_option("--client-key", client.client_key, "Its private key")->type_name("FILE");
    command
        .add_option("--token-file", client.token_file, "Send the first bearer token in this file")
        ->type_name("FILE");
    AddDuration(command, "--timeout", arguments_.call.timeout,
                "Give up after this long, such as 30s")
        ->default_str("");
    command.add_option("--attempts", client.max_attempts, "Tries while the server is busy or away")
        ->check(CLI::Range(1, 1000).description(""))
        ->type_name("N")
        ->capture_default_str();
    command.add_option("--request-id", arguments_.call.request_id, "An id for the server's log");
    command.add_option("--traceparent", arguments_.call.traceparent,
                       "A W3C trace context for the server's log");
  }

  // A flag that takes one value, and may be repeated.
  static CLI::Option* List(CLI::App& command, const char* name, std::vector<std::string>& values,
                           const char* help) {
    return command.add_option(name, values, help)->allow_extra_args(false);
  }

  static CLI::Option* Number(CLI::App& command, const char* name, uint32_t& value,
                             const char* help) {
    return command.add_option(name, value, help)
        ->check(CLI::Range(1, 2'000'000'000).description(""))
        ->type_name("N");
  }

  void AddOutcomeCommands() {
    CLI::App& solve = Command("solve", "Clear a market",
                              "  slotmatch solve market.json\n"
                              "  slotmatch solve tables/ --seed 2027 --format csv\n"
                              "  slotmatch solve market.json --waitlists --server 127.0.0.1:50051\n"
                              "  slotmatch solve market.json -o report.html");
    solve.add_flag("--waitlists", arguments_.waitlists,
                   "Add each slot group's waitlist; as CSV, print only those");
    Number(solve, "--waitlist-limit", arguments_.waitlist_limit,
           "The same, with only the first N of each");
    solve.add_flag("--compact", arguments_.compact,
                   "In JSON, give assignments as two lists of numbers");
    CLI::Option* changes = solve.add_flag(
        "--changes", arguments_.changes,
        "List the seats that agents did not hold already; as text or CSV, only those");
    CLI::Option* unmatched = solve.add_flag("--with-unmatched", arguments_.unmatched,
                                            "In CSV, add a row for each unmatched agent");
    CLI::Option* origins =
        solve.add_flag("--with-origins", arguments_.origins,
                       "In CSV, add a column that says how each seat came about");
    for (const char* other : {"--waitlists", "--waitlist-limit"})
      solve.get_option(other)->excludes(changes, unmatched, origins);
    changes->excludes(unmatched);
    AddUsualFlags(solve, true);

    CLI::App& verify =
        Command("verify", "Judge any outcome of a market; exit 1 if it is not stable",
                "  slotmatch verify market.json outcome.csv");
    verify
        .add_option("OUTCOME", arguments_.second,
                    "What solve prints as JSON or CSV; slot and choice may be absent")
        ->required()
        ->type_name("");
    AddUsualFlags(verify);

    CLI::App& explain = Command("explain", "Say why agents got what they got",
                                "  slotmatch explain market.json --agent ana --agent ben\n"
                                "  slotmatch explain market.json --unmatched -o letters.csv\n"
                                "  slotmatch explain market.json --everyone -o results-day.json");
    List(explain, "--agent", arguments_.agents,
         "An agent to explain; repeat it, or list several with commas")
        ->type_name("ID");
    explain.add_flag("--unmatched", arguments_.unmatched, "Explain every unmatched agent");
    explain.add_flag("--everyone", arguments_.everyone, "Explain every agent");
    AddUsualFlags(explain);
  }

  void AddTheoryCommands() {
    AddUsualFlags(Command("trace",
                          "Show the cumulative offer process step by step (up to 500 contracts and "
                          "1,000 slot groups)",
                          "  slotmatch trace examples/paper/example-3.json"));

    CLI::App& choose = Command(
        "choose", "Show a branch's choice from a set of offers",
        "  slotmatch choose examples/paper/example-1.json --branch b --offer i:2 --offer j:2");
    choose
        .add_option("--branch", arguments_.branch,
                    "The branch; needless if the market has only one")
        ->type_name("ID");
    List(choose, "--offer", arguments_.offers,
         "An offer; repeat it. By default, all that agents list there")
        ->type_name("AGENT[:TERMS]");
    AddUsualFlags(choose);

    CLI::App& analyze = Command(
        "analyze", "Test the paper's conditions and list every stable outcome of a small market",
        "  slotmatch analyze examples/paper/example-4.json\n\n"
        "Limits: 64 each of agents, contracts, branches and slot groups; 16 contracts at a "
        "branch;\n"
        "2,000,000 ways to give each agent one contract or none.");
    AddUsualFlags(analyze);
  }

  void AddStudyCommands() {
    const char* const draws = "Average over N lotteries, with the seeds SEED/1 to SEED/N";
    const char* const group_by = "A rule expression that sorts seats into groups, such as tier";
    CLI::App& compare =
        Command("compare", "Compare two policies for the same agents",
                "  slotmatch compare now.json proposed.json --group-by tier --draws 200\n"
                "  slotmatch compare quota.json open.json --group-by terms --sum bid",
                "MARKET_A");
    compare.add_option("MARKET_B", arguments_.second, "The same agents under the other policy")
        ->required()
        ->type_name("");
    compare.add_option("--group-by", arguments_.group_by, group_by)->type_name("EXPR");
    compare
        .add_option("--sum", arguments_.sum, "A rule expression to add up over seats, such as bid")
        ->type_name("EXPR");
    Number(compare, "--draws", arguments_.draws, draws);
    AddUsualFlags(compare, true);

    CLI::App& precedence =
        Command("precedence", "Solve under every order of the slot groups",
                "  slotmatch precedence city.json --group-by walk --draws 200\n"
                "  slotmatch precedence city.json --group-by tier --slots merit,tier1\n"
                "  slotmatch precedence city.json --group-by tier --order a,b,c --order c,a,b");
    precedence.add_option("--group-by", arguments_.group_by, group_by)
        ->type_name("EXPR")
        ->required();
    CLI::Option* slots =
        List(precedence, "--slots", arguments_.slots, "Try every order of just these slot groups")
            ->type_name("ID,ID,...");
    List(precedence, "--order", arguments_.orders, "Try this order; repeat it")
        ->type_name("ID,ID,...")
        ->excludes(slots);
    Number(precedence, "--draws", arguments_.draws, draws);
    AddUsualFlags(precedence, true);

    CLI::App& simulate = Command("simulate", "Estimate each agent's chances over many lotteries",
                                 "  slotmatch simulate market.json --draws 1000 --format csv");
    Number(simulate, "--draws", arguments_.draws,
           "The number of lotteries, with the seeds SEED/1 to SEED/N; 1000 by default");
    AddUsualFlags(simulate, true);
  }

  void AddFileCommands() {
    AddUsualFlags(Command("validate", "Check a market without solving it",
                          "  slotmatch validate admissions.xlsx"));

    const char* const targets = "A .json, .txtpb, .binpb or .xlsx file, or a folder for CSV tables";
    CLI::App& convert = Command("convert", "Write a market in another format, without loss",
                                "  slotmatch convert tables/ --seed 2027 -o market.binpb\n"
                                "  slotmatch convert market.json -o tables/");
    convert.add_option("-o,--output", arguments_.output, targets)->type_name("OUT")->required();
    convert.add_flag("--drop-unused", drop_unused_,
                     "Leave out the tables' columns that no rule uses, such as names");
    AddReadingFlags(convert, arguments_);

    CLI::App& next =
        Command("next-round", "Write the next round's market, in which agents hold their seats",
                "  slotmatch next-round round1/ outcome.csv --answers answers.csv -o round2/");
    next.add_option("OUTCOME", arguments_.second, "What solve printed for MARKET, as JSON or CSV")
        ->required()
        ->type_name("");
    next.add_option("--answers", arguments_.answers,
                    "A table of agent and answer: wait (the default), accept, decline or withdraw")
        ->type_name("FILE");
    next.add_option("-o,--output", arguments_.output, targets)->type_name("OUT")->required();
    AddReadingFlags(next, arguments_);

    CLI::App& init = Command("init", "Write a starter market, with invented data",
                             "  slotmatch init school -o market.json\n"
                             "  slotmatch init airline -o upgrades.xlsx",
                             nullptr);
    init.add_option("POLICY", arguments_.starter, "The kind of market")
        ->check(CLI::IsMember({"school", "cadet", "airline"}))
        ->type_name("")
        ->capture_default_str();
    init.add_option("-o,--output", arguments_.output,
                    absl::StrCat(targets, "; by default JSON on standard output"))
        ->type_name("OUT");
    init.add_flag("--force", arguments_.force, "Replace OUT if it exists");

    AddServerFlags(Command("health", "Ask a server whether it is serving; exit 3 if not",
                           "  slotmatch health --server 127.0.0.1:50051", nullptr));
  }

  // Fills in what follows from several flags.
  void Settle(const CLI::App& command) {
    const auto given = [&](const char* name) {
      const CLI::Option* option = command.get_option_no_throw(name);
      return option != nullptr && !option->empty();
    };
    Arguments& arguments = arguments_;
    arguments.command = command.get_name();
    arguments.remote = given("--server") || arguments.command == "health";
    // Health needs no token, and beside a server SLOTMATCH_TOKEN_FILE names that server's file.
    if (arguments.command == "health") arguments.client.token_file.clear();
    arguments.waitlists |= arguments.waitlist_limit > 0;
    arguments.read.keep_unused =
        (arguments.command == "convert" && !drop_unused_) || arguments.command == "next-round";
    if (arguments.command == "simulate" && arguments.draws == 0) arguments.draws = 1000;
    if (arguments.command == "explain" && arguments.agents.empty() && !arguments.unmatched &&
        !arguments.everyone)
      throw CLI::RequiredError("--agent, --unmatched or --everyone");
    if ((arguments.market == "-") + (arguments.second == "-") + (arguments.answers == "-") > 1)
      throw CLI::ValidationError("only one file can be standard input");
    if (const char* seed = std::getenv("SLOTMATCH_SEED");
        seed != nullptr && arguments.read.seed == seed)
      PrintWarning("the lottery seed is that of SLOTMATCH_SEED");
    for (const std::string& expression : {arguments.group_by, arguments.sum}) {
      if (!expression.empty()) arguments.read.expressions.push_back(expression);
    }
    if (command.get_option_no_throw("--format") != nullptr)
      SettleFormat(with_html_.contains(&command));
  }

  void SettleFormat(bool with_html) {
    const std::map<std::string, Format> formats = {{"json", Format::kJson},
                                                   {"csv", Format::kCsv},
                                                   {"html", Format::kHtml},
                                                   {"htm", Format::kHtml}};
    const std::set<std::string> foreign = {".tsv",   ".xls",  ".ods",   ".pdf", ".xml",
                                           ".jsonl", ".yaml", ".txtpb", ".pb"};
    const std::string extension = Extension(arguments_.output);
    if (extension == ".xlsx" || extension == ".binpb" ||
        (format_.empty() && foreign.contains(extension))) {
      throw CLI::ValidationError("--output",
                                 absl::StrCat("results are not written as ", extension,
                                              "; use .csv, which Excel opens, .json or .txt"));
    }
    const auto found =
        formats.find(!format_.empty() || extension.empty() ? format_ : extension.substr(1));
    if (found == formats.end()) return;
    arguments_.format = found->second;
    if (arguments_.format == Format::kHtml && !with_html)
      throw CLI::ValidationError("--output", "this command has no HTML form");
  }

  CLI::App app_{"Clears matching markets with slot-specific priorities, and shows why.",
                "slotmatch"};
  Arguments arguments_;
  std::string format_;
  std::set<const CLI::App*> with_html_;
  bool drop_unused_ = false;
};

}  // namespace

std::variant<Arguments, ExitCode> ParseArguments(int argc, char** argv) {
  return CommandLine().Parse(argc, argv);
}

}  // namespace slotmatch
