// This page manages carriers, users and API keys.

import { call, getAll, post } from "../common/api.js";
import { h } from "../common/dom.js";
import { button, confirmButton, dialog, formDialog, inputField, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordLabel, keywordOptions } from "../common/keywords.js";
import { actionBar, card, hint, pageLayout, table } from "../common/layout.js";
import { liveRegion } from "../common/live.js";
import { formatTimestamp } from "../common/time.js";

/** @typedef {() => Promise<void>} Refresh */

/**
 * Show a new API key, which cannot be retrieved later.
 * @param {string} key
 */
function showKey(key) {
  const keyField = inputField(t("Key"), "key", { value: key, readonly: true });
  dialog(t("The new key"), () => [
    keyField,
    hint(t("Copy it now. Nytka keeps only its digest, and cannot show it again.")),
  ]);
}

/**
 * Build the name, role and carrier fields, which the forms for users and for API keys share.
 * @param {Carrier[]} carriers
 */
const roleFields = (carriers) => [
  inputField(t("Name"), "name", { required: true }),
  selectField(t("Role"), "role", keywordOptions("planner", "carrier", "admin")),
  selectField(
    t("Carrier, for that role"),
    "carrier",
    carriers.map(({ id, name }) => [id, name]),
  ),
];

/**
 * Pick the values of `roleFields` for a request's body.
 * @param {StringMap} values
 */
const roleBody = ({ name, role, carrier }) => ({ name, role, carrier: role === "carrier" ? carrier : undefined });

/**
 * Return the label of an account's role, followed by the carrier's name if it is a carrier's account.
 * @param {User | ApiKey} account
 * @param {Carrier[]} carriers
 */
const roleLabel = ({ role, carrier }, carriers) =>
  [keywordLabel(role), carriers.find(({ id }) => id === carrier)?.name].filter(Boolean).join(": ");

/** Build the field for a new password. */
const passwordField = () =>
  inputField(t("Password"), "password", {
    type: "password",
    required: true,
    minlength: 12,
    autocomplete: "new-password",
  });

/**
 * Build the card that lists, adds and edits carriers.
 * @param {Carrier[]} carriers
 * @param {Refresh} refresh
 */
function carrierCard(carriers, refresh) {
  /** @param {Carrier} [carrier] */
  function edit(carrier) {
    const fields = [
      inputField(t("Name"), "name", { required: true, value: carrier?.name }),
      inputField(t("Only these classes, with commas"), "classes", { value: carrier?.classes?.join(", ") }),
    ];
    formDialog(carrier?.name ?? t("Add a carrier"), fields, t("Save"), async ({ name, classes }) => {
      const body = { name, classes: classes.trim() ? classes.split(",").map((part) => part.trim()) : undefined };
      if (carrier) await call("PUT", `carriers/${carrier.id}`, body);
      else showKey((await post("carriers", body)).key);
      await refresh();
    });
  }
  const rows = carriers.map((carrier) => [
    carrier.name,
    carrier.classes?.join(", ") ?? t("All"),
    button(t("Edit"), () => edit(carrier), { name: carrier.id }),
  ]);
  return card(
    t("Carriers"),
    actionBar(button(t("Add a carrier"), () => edit())),
    table([t("Name"), t("Classes"), ""], rows, t("Enter a carrier, and then a user for it.")),
  );
}

/**
 * Build the card that lists, adds and disables users.
 * @param {User[]} users
 * @param {Carrier[]} carriers
 * @param {Refresh} refresh
 */
function userCard(users, carriers, refresh) {
  function add() {
    const fields = [
      inputField(t("Login"), "login", { required: true, autocomplete: "off" }),
      passwordField(),
      roleFields(carriers),
    ];
    formDialog(t("Add a user"), fields, t("Save"), (values) =>
      post("users", { ...roleBody(values), login: values.login, password: values.password }).then(refresh),
    );
  }
  const rows = users.map((user) => {
    /** @param {object} changes */
    const updateUser = (changes) => call("PATCH", `users/${user.id}`, changes).then(refresh);
    const resetButton = button(
      t("New password"),
      () => formDialog(user.login, passwordField(), t("Save"), updateUser),
      {
        name: `password ${user.id}`,
      },
    );
    const toggleButton = button(
      user.disabled ? t("Enable") : t("Disable"),
      () => updateUser({ disabled: !user.disabled }),
      {
        name: user.id,
      },
    );
    return [
      user.login,
      user.name,
      roleLabel(user, carriers),
      user.disabled ? t("disabled") : t("active"),
      actionBar(resetButton, toggleButton),
    ];
  });
  return card(
    t("Users"),
    actionBar(button(t("Add a user"), add)),
    table([t("Login"), t("Name"), t("Role"), t("State"), ""], rows),
  );
}

/**
 * Build the card that lists, creates and revokes API keys.
 * @param {ApiKey[]} keys
 * @param {Carrier[]} carriers
 * @param {Refresh} refresh
 */
function keyCard(keys, carriers, refresh) {
  const add = () =>
    formDialog(t("Make a key"), roleFields(carriers), t("Save"), async (values) => {
      showKey((await post("keys", roleBody(values))).key);
      await refresh();
    });
  const rows = keys.map((key) => [
    key.name,
    roleLabel(key, carriers),
    formatTimestamp(key.created_at),
    key.revoked_at
      ? h("span", { class: "hint" }, t("revoked {0}", formatTimestamp(key.revoked_at)))
      : confirmButton(t("Revoke"), t("Programs that use this key will be shut out at once."), () =>
          call("DELETE", `keys/${key.id}`).then(refresh),
        ),
  ]);
  return card(
    t("Keys for programs"),
    actionBar(button(t("Make a key"), add)),
    table([t("Name"), t("Role"), t("Made"), ""], rows),
  );
}

/**
 * Build the accounts page.
 * @type {Page}
 */
export default async function accountsPage(context) {
  const { element: cards } = await liveRegion(context, [], async (refresh) => {
    const [carriers, users, keys] = await Promise.all([getAll("carriers"), getAll("users"), getAll("keys")]);
    return [carrierCard(carriers, refresh), userCard(users, carriers, refresh), keyCard(keys, carriers, refresh)];
  });
  return pageLayout(t("Accounts"), cards);
}
