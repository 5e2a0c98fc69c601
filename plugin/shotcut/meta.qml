import QtQuick 2.12
import org.shotcut.qml 1.0

Metadata {
    type: Metadata.Filter
    name: qsTr('Kuwahara Watercolor')
    objectName: 'kuwahara'
    mlt_service: 'frei0r.kuwahara'
    qml: 'ui.qml'

    keyframes {
        parameters: [
            Parameter {
                name: qsTr('Strength')
                property: 'strength'
                isCurve: true
                minimum: 0
                maximum: 1
            },
            Parameter {
                name: qsTr('Painted in')
                property: 'progress'
                isCurve: true
                minimum: 0
                maximum: 1
            },
            Parameter {
                name: qsTr('Focus across')
                property: 'focus_x'
                isCurve: true
                minimum: 0
                maximum: 1
            },
            Parameter {
                name: qsTr('Focus down')
                property: 'focus_y'
                isCurve: true
                minimum: 0
                maximum: 1
            }
        ]
    }
}
