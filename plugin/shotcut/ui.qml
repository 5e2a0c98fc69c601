import QtQuick 2.12
import QtQuick.Controls 2.12
import QtQuick.Layouts 1.12
import Shotcut.Controls 1.0 as Shotcut

Item {
    id: panel

    readonly property var lists: [
        { name: 'style', title: qsTr('Style'), choices: ['watercolor', 'wet', 'ink', 'gouache', 'oil', 'wash'] },
        { name: 'palette', title: qsTr('Palette'), choices: ['auto', 'classic', 'earth', 'primary', 'sepia', 'indigo', 'source'] }
    ]
    // A change of brush or steadiness starts the paint afresh, so those take no keyframes.
    readonly property var numbers: [
        { name: 'strength', title: qsTr('Strength'), usual: 1, keyed: true },
        { name: 'brush', title: qsTr('Brush size'), usual: 0.5, keyed: false },
        { name: 'progress', title: qsTr('Painted in'), usual: 1, keyed: true },
        { name: 'steadiness', title: qsTr('Steadiness'), usual: 1, keyed: false },
        { name: 'focus_x', title: qsTr('Focus across'), usual: 0.5, keyed: true },
        { name: 'focus_y', title: qsTr('Focus down'), usual: 0.5, keyed: true }
    ]
    // While the controls are being set from the filter, they must not write back to it.
    property bool reading: true

    signal read

    function playhead() {
        return Math.max(producer.position + producer.in - filter.in, 0);
    }

    function refresh() {
        reading = true;
        read();
        ownFocus.checked = filter.getDouble('focus') >= 0.5;
        reading = false;
    }

    function write(name, value, keyed) {
        if (keyed) {
            filter.set(name, value, playhead());
        } else {
            filter.resetProperty(name);
            filter.set(name, value);
        }
    }

    width: 350
    height: column.implicitHeight + 16
    Component.onCompleted: {
        if (filter.isNew) {
            lists.forEach(list => filter.set(list.name, list.choices[0]));
            numbers.forEach(number => filter.set(number.name, number.usual));
            filter.set('focus', 0);
        }
        refresh();
    }

    ColumnLayout {
        id: column

        anchors { left: parent.left; right: parent.right; top: parent.top; margins: 8 }

        Repeater {
            model: panel.lists.length

            RowLayout {
                readonly property var list: panel.lists[index]

                Label { text: list.title; Layout.preferredWidth: 90 }

                Shotcut.ComboBox {
                    id: choice

                    model: list.choices
                    implicitWidth: 160
                    onActivated: filter.set(list.name, currentText)
                }

                Connections {
                    function onRead() {
                        choice.currentIndex = list.choices.indexOf(filter.get(list.name));
                    }

                    target: panel
                }
            }
        }

        Repeater {
            model: panel.numbers.length

            RowLayout {
                readonly property var number: panel.numbers[index]

                Label { text: number.title; Layout.preferredWidth: 90 }

                Shotcut.SliderSpinner {
                    id: slider

                    minimumValue: 0
                    maximumValue: 100
                    suffix: ' %'
                    onValueChanged: {
                        if (!panel.reading)
                            panel.write(number.name, value / 100, keys.checked);
                    }
                }

                Shotcut.UndoButton { onClicked: slider.value = 100 * number.usual }

                Shotcut.KeyframesButton {
                    id: keys

                    visible: number.keyed
                    onToggled: panel.write(number.name, slider.value / 100, checked)
                }

                Connections {
                    function onRead() {
                        keys.checked = filter.keyframeCount(number.name) > 0;
                        slider.value = 100 * filter.getDouble(number.name, panel.playhead());
                    }

                    target: panel
                }
            }
        }

        CheckBox {
            id: ownFocus

            text: qsTr('Choose the focus')
            onClicked: filter.set('focus', checked ? 1 : 0)
        }
    }

    Connections {
        function onPositionChanged() {
            panel.refresh();
        }

        target: producer
    }
}
