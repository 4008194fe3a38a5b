// Carriers, users and keys.

import { all, call, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { ask, button, careful, choice, dialog, field } from "../common/forms.js";
import { actions, card, hint, sheet, table } from "../common/layout.js";
import { living } from "../common/live.js";
import { term, termChoices } from "../common/terms.js";
import { moment } from "../common/time.js";
import { t } from "../common/words.js";

/** @typedef {() => Promise<void>} Refresh */

/** @param {string} key */
function showKey(key) {
  const shown = field(t("Key"), "key", { value: key, readonly: true });
  dialog(t("The new key"), () => [
    shown,
    hint(t("Copy it now. Nytka keeps only its digest, and cannot show it again.")),
  ]);
}

/** @param {Carrier[]} carriers */
const roleFields = (carriers) => [
  field(t("Name"), "name", { required: true }),
  choice(t("Role"), "role", termChoices("planner", "carrier", "admin")),
  choice(
    t("Carrier, for that role"),
    "carrier",
    carriers.map(({ id, name }) => [id, name]),
  ),
];

/** @param {Values} values */
const roleOf = ({ name, role, carrier }) => ({ name, role, carrier: role === "carrier" ? carrier : undefined });

/** @param {Account} account @param {Carrier[]} carriers */
const roleName = ({ role, carrier }, carriers) =>
  [term(role), carriers.find(({ id }) => id === carrier)?.name].filter(Boolean).join(": ");

const passwordField = () =>
  field(t("Password"), "password", { type: "password", required: true, minlength: 12, autocomplete: "new-password" });

/** @param {Carrier[]} carriers @param {Refresh} refresh */
function carrierCard(carriers, refresh) {
  /** @param {Carrier} [carrier] */
  function edit(carrier) {
    const fields = [
      field(t("Name"), "name", { required: true, value: carrier?.name }),
      field(t("Only these classes, with commas"), "classes", { value: carrier?.classes?.join(", ") }),
    ];
    ask(carrier?.name ?? t("Add a carrier"), fields, t("Save"), async ({ name, classes }) => {
      const terms = { name, classes: classes.trim() ? classes.split(",").map((own) => own.trim()) : undefined };
      if (carrier) await call("PUT", `carriers/${carrier.id}`, terms);
      else showKey((await post("carriers", terms)).key);
      await refresh();
    });
  }
  const rows = carriers.map((own) => [
    own.name,
    own.classes?.join(", ") ?? t("All"),
    button(t("Edit"), () => edit(own), { name: own.id }),
  ]);
  return card(
    t("Carriers"),
    actions(button(t("Add a carrier"), () => edit())),
    table([t("Name"), t("Classes"), ""], rows, t("Enter a carrier, and then a user for it.")),
  );
}

/** @param {(Account & {login: string, disabled: boolean})[]} users @param {Carrier[]} carriers @param {Refresh} refresh */
function userCard(users, carriers, refresh) {
  function add() {
    const fields = [
      field(t("Login"), "login", { required: true, autocomplete: "off" }),
      passwordField(),
      roleFields(carriers),
    ];
    ask(t("Add a user"), fields, t("Save"), (values) =>
      post("users", { ...roleOf(values), login: values.login, password: values.password }).then(refresh),
    );
  }
  const rows = users.map((own) => {
    /** @param {object} change */
    const change = (change) => call("PATCH", `users/${own.id}`, change).then(refresh);
    const reset = button(t("New password"), () => ask(own.login, passwordField(), t("Save"), change), {
      name: `password ${own.id}`,
    });
    const toggle = button(own.disabled ? t("Enable") : t("Disable"), () => change({ disabled: !own.disabled }), {
      name: own.id,
    });
    return [
      own.login,
      own.name,
      roleName(own, carriers),
      own.disabled ? t("disabled") : t("active"),
      actions(reset, toggle),
    ];
  });
  return card(
    t("Users"),
    actions(button(t("Add a user"), add)),
    table([t("Login"), t("Name"), t("Role"), t("State"), ""], rows),
  );
}

/** @param {(Account & {created_at: string, revoked_at: string | null})[]} keys @param {Carrier[]} carriers @param {Refresh} refresh */
function keyCard(keys, carriers, refresh) {
  const add = () =>
    ask(t("Make a key"), roleFields(carriers), t("Save"), async (values) => {
      showKey((await post("keys", roleOf(values))).key);
      await refresh();
    });
  const rows = keys.map((own) => [
    own.name,
    roleName(own, carriers),
    moment(own.created_at),
    own.revoked_at
      ? h("span", { class: "hint" }, t("revoked {0}", moment(own.revoked_at)))
      : careful(t("Revoke"), t("Programs that use this key will be shut out at once."), () =>
          call("DELETE", `keys/${own.id}`).then(refresh),
        ),
  ]);
  return card(
    t("Keys for programs"),
    actions(button(t("Make a key"), add)),
    table([t("Name"), t("Role"), t("Made"), ""], rows),
  );
}

/** @type {Page} */
export default async function accounts(visit) {
  const { part } = await living(visit, [], async (refresh) => {
    const [carriers, users, keys] = await Promise.all([all("carriers"), all("users"), all("keys")]);
    return [carrierCard(carriers, refresh), userCard(users, carriers, refresh), keyCard(keys, carriers, refresh)];
  });
  return sheet(t("Accounts"), part);
}
